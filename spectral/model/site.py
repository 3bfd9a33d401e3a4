"""How many states a site has, and what they are called."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.common.scalars import whole_number

MIN_LOCAL_DIM, MAX_LOCAL_DIM = 2, 16
DIGIT_SYMBOLS = "0123456789abcdef"

Contents: TypeAlias = NDArray[np.int8]
"""What configurations hold, with the sites on the last axis."""
Digits: TypeAlias = NDArray[np.int8]
"""The same as 0 … d−1, which number the rows of gates, states and observables."""


@dataclass(frozen=True)
class Site:
    """A site of d states. It holds the charges 0, +1, −1 if d = 3, and otherwise its digit."""

    local_dim: int

    @property
    def is_charged(self) -> bool:
        return self == CHARGED

    @property
    def contents(self) -> Contents:
        """What a configuration holds for each digit."""
        return self.to_contents(np.arange(self.local_dim, dtype=np.int8))

    @property
    def symbols(self) -> str:
        """The character that stands for each digit in a configuration's text."""
        return "0+-" if self.is_charged else DIGIT_SYMBOLS[: self.local_dim]

    def pair_name(self, pair: int) -> str:
        """The text of a gate's row."""
        return "".join(self.symbols[digit] for digit in divmod(pair, self.local_dim))

    def as_text(self, contents: NDArray[Any]) -> str:
        """One configuration as a string such as ``"+0-0"``."""
        symbols = self.symbols
        return "".join(symbols[content] for content in contents.tolist())

    def to_digits(self, contents: Contents) -> Digits:
        """A new array of digits."""
        return contents + np.int8(self.local_dim) * (contents < 0)

    def to_contents(self, digits: Digits) -> Contents:
        """The inverse of `to_digits`."""
        return digits - np.int8(self.local_dim) * (digits > 1) if self.is_charged else digits.copy()


CHARGED = Site(3)
"""The paper's site, which is the default."""


def read_site(local_dim: object) -> Site:
    """The site of an argument `local_dim`."""
    return Site(
        whole_number(
            local_dim,
            "local_dim",
            minimum=MIN_LOCAL_DIM,
            maximum=MAX_LOCAL_DIM,
            remedy="use a model with fewer states on a site",
        )
    )


def common_site(**sites: Site) -> Site:
    """The one site of these arguments, or an error that names those at odds."""
    (first, site), *others = sites.items()
    for name, other in others:
        if other != site:
            remedy = "give both one number of states"
            if "gate" in (first, name) and sites["gate"].is_charged:
                remedy += ". Without gate=, the gate is the hard core"
            raise ValueError(
                f"{first} has {site.local_dim} states on a site, and {name} has "
                f"{other.local_dim}: {remedy}"
            )
    return site
