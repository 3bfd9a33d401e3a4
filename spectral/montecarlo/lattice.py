"""A batch of sampled configurations, and its motion.

Follow the swaps, and the content of a cell's left site moves right by a cell a step, and that of
its right site moves left. The planes are indexed by the cell where such a mover started, so a swap
moves nothing. In layer l the right mover i meets the left mover i + l, and after t steps cell x
holds the right mover x − t and the left mover x + t.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Integers
from spectral.model.parameters import scalar_mean_charge, scalar_probability
from spectral.montecarlo import bits, kernel

RIGHT, LEFT = 0, 1
FULL, MINUS = 0, 1

GATES_PER_CALL = 2**26
"""Compiled code is deaf to Ctrl-C, so it returns after about so many gates on words."""


@dataclass(frozen=True)
class Medium:
    """The distribution of one site."""

    rho: Fraction
    mu: Fraction

    @property
    def minus_share(self) -> Fraction:
        """The chance that a particle is negative."""
        return (1 - self.mu / self.rho) / 2 if self.rho else Fraction(0)


def read_medium(rho: object, mu: object, rho_name: str = "rho", mu_name: str = "mu") -> Medium:
    """Check one density and one mean charge."""
    density = scalar_probability(rho, rho_name)
    return Medium(density, scalar_mean_charge(mu, mu_name, density, rho_name))


def gate_work(tunnelling: Fraction) -> int:
    """The work of one gate on one word. Tossing the coins costs more than the gate itself."""
    return 20 if 0 < tunnelling < 1 else 1


class Lattice:
    """Samples of a row of cells, all empty at first."""

    def __init__(self, cells: int, samples: int, tunnelling: Fraction, seed: np.random.PCG64):
        self.cells, self.samples, self.layers = cells, samples, 0
        self._everyone = bits.ones(samples)
        self._words = len(self._everyone)
        self.planes = bits.aligned_zeros(2, 2, cells, self._words)
        """Indexed by RIGHT or LEFT, FULL or MINUS, mover and word. Only a full site is minus."""
        self._flat = self.planes.reshape(4, cells * self._words)
        self._bounce = bits.binary_digits(1 - tunnelling)
        self._streams = bits.new_streams(seed)

    def fill(self, medium: Medium, cells: slice = slice(None)) -> None:
        """Draw every site of these cells independently."""
        for full, minus in self.planes[:, :, cells]:
            full[:] = self._everyone
            kernel.thin(full.reshape(-1), bits.binary_digits(medium.rho), self._streams)
            minus[:] = full
            kernel.thin(minus.reshape(-1), bits.binary_digits(medium.minus_share), self._streams)

    def charges(self) -> NDArray[np.int8]:
        """The charge of every mover, indexed by RIGHT or LEFT, mover and sample."""
        numbers = bits.unpack(self.planes, self.samples)
        return np.subtract(numbers[:, FULL], 2 * numbers[:, MINUS])

    def total_charge(self, direction: int, first: int = 0) -> Integers:
        """For each sample, the charge of the movers in one direction from `first` on."""
        full, minus = self.planes[direction, :, first:]
        count = bits.count_in_columns
        return count(full, self.samples) - 2 * count(minus, self.samples)

    def _collide(self, first: int, offset: int, layers: int) -> None:
        words = self._words
        kernel.collide(
            self._flat, first * words, offset * words, words, layers, self._bounce, self._streams
        )


class Window(Lattice):
    """A stretch of the infinite line. After t steps all but t cells at each end are the line's.

    The gates whose past reaches beyond the ends are left out, since they reach no such cell.
    """

    def advance(self, t: int) -> None:
        """Go on to step t."""
        while self.layers < 2 * t:
            layers = min(2 * t - self.layers, max(GATES_PER_CALL // max(self._flat.shape[1], 1), 1))
            self._collide(0, self.layers, layers)
            self.layers += layers

    def cell_sums(self, cells: Integers) -> tuple[Integers, Integers]:
        """The charge of each of these cells, and its square, added up over the samples."""
        t = self.layers // 2
        right_full, right_minus = self.planes[RIGHT].take(cells - t, axis=1)
        left_full, left_minus = self.planes[LEFT].take(cells + t, axis=1)
        count = bits.count_in_rows
        particles = count(right_full) + count(left_full)
        pairs = right_full & left_full
        product = count(pairs) - 2 * count(pairs & (right_minus ^ left_minus))
        return particles - 2 * (count(right_minus) + count(left_minus)), particles + 2 * product


class Ring(Lattice):
    """Cells whose last is next to the first."""

    def apply_layer(self) -> None:
        """Go on by half a step."""
        offset = self.layers % self.cells
        self._collide(0, offset, 1)
        self._collide(self.cells - offset, offset - self.cells, 1)
        self.layers += 1

    def cell_charges(self) -> NDArray[np.int8]:
        """The charge of every cell after a whole step, with a column for each sample."""
        t = self.layers // 2
        right, left = self.charges()
        charges: NDArray[np.int8] = np.roll(right, t, axis=0) + np.roll(left, -t, axis=0)
        return charges
