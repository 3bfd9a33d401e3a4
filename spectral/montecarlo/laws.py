"""The chances with which sites are drawn, as exact fractions."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from spectral.model.parameters import scalar_mean_charge, scalar_probability
from spectral.model.product_state import ProductState
from spectral.montecarlo.engines import bits, kernels
from spectral.montecarlo.engines.bits import Words


class SiteLaw:
    """The chance of each digit on one site."""

    def __init__(self, chances: Iterable[float | Fraction]) -> None:
        going_on = bits.chances_to_go_on(list(map(Fraction, chances)))
        self._going_on = list(map(bits.binary_digits, going_on))

    def draw(self, planes: Words, everyone: Words, streams: Words) -> None:
        """Draw into planes of zeros. Those who go on from a digit to the next flip one bit."""
        going = np.empty(planes.shape[1:], np.uint64)
        going[:] = everyone
        for digit, chance in enumerate(self._going_on):
            kernels.thin(going.reshape(-1), chance, streams)
            planes[(bits.code(digit) ^ bits.code(digit + 1)).bit_length() - 1] ^= going


class CellLaw(NamedTuple):
    """A product state."""

    even: SiteLaw
    odd: SiteLaw

    @classmethod
    def of(cls, state: ProductState) -> CellLaw:
        return cls(SiteLaw(state.even.tolist()), SiteLaw(state.odd.tolist()))


class Medium(NamedTuple):
    """Charged sites, the even and the odd ones alike."""

    rho: Fraction
    mu: Fraction

    @property
    def law(self) -> CellLaw:
        site = SiteLaw([1 - self.rho, (self.rho + self.mu) / 2, (self.rho - self.mu) / 2])
        return CellLaw(site, site)


def read_medium(rho: object, mu: object, rho_name: str = "rho", mu_name: str = "mu") -> Medium:
    """Check one density and one mean charge."""
    density = scalar_probability(rho, rho_name)
    return Medium(density, scalar_mean_charge(mu, mu_name, density, rho_name))


class Sides(NamedTuple):
    """The states to the left and to the right of a wall."""

    left: CellLaw
    right: CellLaw


def read_sides(*, rho_left: object, rho_right: object, mu_left: object, mu_right: object) -> Sides:
    """Check the two sides of the hard core's junction."""
    return Sides(
        left=read_medium(rho_left, mu_left, "rho_left", "mu_left").law,
        right=read_medium(rho_right, mu_right, "rho_right", "mu_right").law,
    )
