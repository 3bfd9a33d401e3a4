"""A whole step of a permutation gate, from tables for the two halves of the ring.

Only two gates of a step straddle the halves, and they see a half only through its two end sites.
So the image of a configuration is a number that depends on its first half, plus an entry in one of
nine tables over its second half. All 3^n images then cost one addition each.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Integers

TABLE_CELLS = 4
"""The most cells in the second half. Tables of 9⁴ entries stay in the processor's cache."""
_HALVES_AT_ONCE = 27


@dataclass(frozen=True)
class StepTables:
    """The configuration with the halves a and b goes to ``offsets[a] + tables[ends[a], b]``."""

    offsets: Integers
    ends: Integers
    tables: NDArray[Any]

    def images(self) -> NDArray[Any]:
        """The image of every configuration."""
        images = np.empty((len(self.offsets), self.tables.shape[1]), self.tables.dtype)
        offsets = self.offsets.astype(images.dtype)[:, None]
        for start in range(0, len(images), _HALVES_AT_ONCE):
            rows = slice(start, start + _HALVES_AT_ONCE)
            # The default mode would copy `out`.
            self.tables.take(self.ends[rows], axis=0, out=images[rows], mode="clip")
            images[rows] += offsets[rows]
        return images.ravel()

    def blocks(self, vector: NDArray[Any]) -> Iterator[tuple[NDArray[Any], int, NDArray[Any]]]:
        """For each first half, its part of a vector over the ring, its offset and its table."""
        parts = vector.reshape(len(self.offsets), -1)
        tables = list(self.tables)
        chosen = map(tables.__getitem__, self.ends.tolist())
        return zip(parts, self.offsets.tolist(), chosen, strict=True)


def step_tables(n: int, images: tuple[int, ...], dtype: type[np.signedinteger[Any]]) -> StepTables:
    """The tables of a ring of at least four sites."""
    gate = np.array(images, dtype=np.int64)
    second_cells = min(n // 2 - 1, TABLE_CELLS)
    second_size = 9**second_cells
    first_start, first_inner, first_end = _half(gate, n // 2 - second_cells)
    second_start, second_inner, second_end = _half(gate, second_cells)

    start, end = np.divmod(np.arange(9)[:, None], 3)
    middle = gate[3 * end + second_start]
    last_site, first_site = np.divmod(gate, 3)
    around = (first_site * 3 ** (n - 1) + last_site)[3 * second_end + start]
    tables = middle * (second_size // 3) + 3 * second_inner + around
    return StepTables(
        offsets=3 * second_size * first_inner,
        ends=3 * first_start + first_end,
        tables=tables.astype(dtype),
    )


def _half(gate: Integers, cells: int) -> tuple[Integers, Integers, Integers]:
    """For each state of a half: its end sites after one layer, and what is between after both."""
    start, rest = np.divmod(_layer(gate, cells), 9**cells // 3)
    inner, end = np.divmod(rest, 3)
    return start, _layer(gate, cells - 1)[inner], end


def _layer(gate: Integers, pairs: int) -> Integers:
    images = np.zeros(1, dtype=np.int64)
    for done in range(pairs):
        images = (gate[:, None] * 9**done + images).ravel()
    return images
