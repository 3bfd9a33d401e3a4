"""Progress bars."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, unit: str, *, shown: bool) -> Iterator[Callable[[int], object]]:
    """Give a function that advances a bar on stderr by so many units.

    The bar appears only once the work has taken half a second, and is wiped at the end.
    """
    if not shown:
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", file=sys.stderr, delay=0.5, leave=False) as bar:
        yield bar.update
