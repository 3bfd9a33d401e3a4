"""Importing the optional dependencies."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Wrap the imports that an extra provides, so that their failure says how to install it."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f"this needs the extra '{extra}' ({error}): in the checkout of spectral, "
            f"run pip install '.[{extra}]'"
        ) from error
