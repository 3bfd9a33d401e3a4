"""Listing and ranking the configurations with fixed numbers of each charge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from spectral.common.arrays import Integers
from spectral.model.site import Digits

Census = tuple[int, int, int]
"""How many sites hold each digit: the vacancies, the + and the −."""

BLOCK = 2**14
"""So many configurations are handled at once, so that the work stays in the processor's cache."""


def arrangements(census: Census) -> int:
    """The number of configurations with this census."""
    _, plus, minus = census
    return math.comb(sum(census), plus + minus) * math.comb(plus + minus, plus)


class Ranking:
    """The configurations of one census, in the order of the ring's index.

    Read from the left, a configuration uses up its census site by site. Its rank is the sum, over
    its sites, of the ways to finish it with a smaller digit there. The tables have a row for each
    census that may remain, and a column for the next digit.
    """

    def __init__(self, census: Census) -> None:
        shape = [count + 1 for count in census]
        remains = product(range(shape[0]), range(shape[1]), range(shape[2]))
        ways = np.array([arrangements(left) for left in remains], dtype=np.int64)
        possible = np.indices(shape).reshape(3, -1).T > 0
        strides = [shape[1] * shape[2], shape[2], 1]
        self._sites, self._whole = sum(census), len(ways) - 1
        self._next = np.where(possible, np.arange(len(ways))[:, None] - strides, 0)
        self._ways = np.where(possible, ways[self._next], 0)
        self._smaller = self._ways.cumsum(axis=1) - self._ways

    def listing(self) -> Digits:
        """All configurations, with one row for each site and one column for each configuration."""
        ways, smaller, after = self._ways.tolist(), self._smaller.tolist(), self._next.tolist()
        digits = np.empty((self._sites, sum(ways[self._whole])), dtype=np.int8)
        # All beginnings that leave one census have the same endings, so most blocks are copies.
        endings: dict[int, Digits] = {}
        pending = [(self._whole, digits)]
        while pending:
            remains, block = pending.pop()
            if remains in endings:
                block[...] = endings[remains]
                continue
            endings[remains] = block
            for digit, start in enumerate(smaller[remains]):
                if count := ways[remains][digit]:
                    block[0, start : start + count] = digit
                    pending.append((after[remains][digit], block[1:, start : start + count]))
        return digits

    def rank(self, listing: Digits) -> Integers:
        """The positions of configurations of this census, which are the columns of `listing`."""
        ranks, next_rows = np.zeros(listing.shape[1], dtype=np.int64), 3 * self._next
        for start in range(0, len(ranks), BLOCK):
            block, rows = slice(start, start + BLOCK), np.int64(3 * self._whole)
            for digits in listing[:, block]:
                entries = rows + digits.astype(np.int64)
                ranks[block] += self._smaller.take(entries)
                rows = next_rows.take(entries)
        return ranks

    def swaps(self, listing: Digits) -> Iterator[tuple[Integers, Integers]]:
        """For each cell, its pair in each configuration, and how far a swap of it moves the rank.

        A swap leaves the same census for the later sites, so the moves of several cells add up.
        """
        steps = self._smaller[:, :, None] + self._smaller[self._next]
        moves, after = steps.transpose(0, 2, 1) - steps, 9 * self._next[self._next]
        rows = np.int64(9 * self._whole)
        for left, right in zip(listing[0::2], listing[1::2], strict=True):
            pairs = (3 * left + right).astype(np.int64)
            entries = rows + pairs
            rows = after.take(entries)
            yield pairs, moves.take(entries)
