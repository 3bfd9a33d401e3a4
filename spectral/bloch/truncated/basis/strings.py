"""The strings of one-site functions in which local observables are expanded.

A string is a product of letters on neighbouring sites. Its first letter that is not the constant 0
stands on the even site of a cell or on the odd one: that is its `start`, 0 or 1. Coefficients are
ordered by `start`, and then by the letters as the digits of a number.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Integers
from spectral.common.memory import check_memory
from spectral.model.site import DIGIT_SYMBOLS

COMPLEX_BYTES = 16


@dataclass(frozen=True)
class Strings:
    """The strings that start in one cell and span at most `support` sites."""

    support: int
    counts: tuple[int, int]
    """The number of letters on even and on odd sites, with the constant."""

    @cached_property
    def sizes(self) -> tuple[int, int]:
        """The number of strings of each start."""
        return math.prod(self.shape(0)), math.prod(self.shape(1))

    @property
    def dimension(self) -> int:
        return sum(self.sizes)

    def letters(self, site: int, start: int) -> range:
        """The letters that a site may hold, in the strings that begin at `start`."""
        if start <= site < start + self.support:
            return range(site == start, self.counts[site % 2])
        return range(1)

    def shape(self, start: int) -> tuple[int, ...]:
        """The coefficients of one start are a tensor with an axis for each site from there on."""
        return tuple(len(self.letters(start + i, start)) for i in range(self.support))

    def labels(self) -> Iterator[str]:
        """The letters of each string, from the cell's even site to the last that is not 0."""
        for start in (0, 1):
            sites = (self.letters(site, start) for site in range(self.support + 1))
            choices = ([DIGIT_SYMBOLS[letter] for letter in letters] for letters in sites)
            yield from ("".join(string).rstrip("0") for string in itertools.product(*choices))

    def spans(self) -> Integers:
        """The number of sites from each string's first letter that is not 0 to its last."""
        spans = np.full(self.dimension, self.support, np.int64)
        for start, part in enumerate(self.split(spans)):
            for kept in range(1, self.support):
                part[:: math.prod(self.shape(start)[kept:])] -= 1
        return spans

    def split(self, coefficients: NDArray[Any]) -> list[NDArray[Any]]:
        """Views of the two starts of an array with the strings on its last axis."""
        return [coefficients[..., : self.sizes[0]], coefficients[..., self.sizes[0] :]]

    def reserve(self, vectors: int, max_bytes: object, job: str) -> None:
        """Refuse a job that needs more complex vectors than fit."""
        size = self.dimension
        shown = size if size < 10**12 else f"about 10^{round(math.log10(size))}"
        what = f"{job} at support = {self.support}, of dimension {shown},"
        check_memory(
            vectors * max(size, 1) * COMPLEX_BYTES, max_bytes, what, "use a smaller support"
        )
