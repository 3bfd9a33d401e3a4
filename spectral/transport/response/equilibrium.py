"""The uniform product state that linear response starts from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spectral.common.arrays import Booleans, Floats, Reals, broadcast_shape, rounded, to_floats
from spectral.model.hard_core.parameters import Rates, mean_charge, probability, rates


class Equilibrium(NamedTuple):
    """What the correlations know of ρ, μ and Γ, each to its full relative accuracy.

    The variance of a site's charge, ρ − μ², has two parts that move in different ways.
    """

    rates: Rates
    sign_variance: Floats
    """1 − μ²/ρ², the variance of one particle's charge. It is 1 on the empty lattice."""
    of_signs: Floats
    """u = ρ − μ²/ρ, the part that comes from the particles' signs, and diffuses."""
    of_vacancies: Floats
    """μ²(1/ρ − 1), the part that comes from where the vacancies are, and flies with them."""
    reflection: Floats
    """1 − Γ."""
    is_free: Booleans
    """Γ = 1, where every gate swaps and the signs fly too."""
    is_ballistic: Booleans
    """Whether the Drude weight is above 0, even if it is too small for a double."""


def read_equilibrium(rho: object, mu: object, tunnelling: object, **others: Reals) -> Equilibrium:
    """Check ρ, μ and Γ, and that they broadcast with the `others`."""
    rho, tunnelling = probability(rho, "rho"), probability(tunnelling, "tunnelling")
    mu = mean_charge(mu, "mu", rho)
    broadcast_shape(**others, rho=rho, mu=mu, tunnelling=tunnelling)

    # On the empty lattice μ is 0, and dividing by 1 gives the limit along μ = 0.
    divisor = np.where(rho == 0, 1, rho)
    bias = rounded(lambda mu, rho: np.minimum(abs(mu), rho) / rho, mu, divisor)
    minority = rounded(lambda mu, rho: np.maximum(rho - abs(mu), 0) / rho, mu, divisor)
    sign_variance = minority * (1 + bias)
    holes = rounded(lambda rho: 1 - rho, rho)
    is_free = np.asarray(tunnelling == 1)
    return Equilibrium(
        rates(rho, tunnelling),
        sign_variance,
        of_signs=to_floats(rho) * sign_variance,
        of_vacancies=to_floats(rho) * holes * bias * bias,
        reflection=rounded(lambda tunnelling: 1 - tunnelling, tunnelling),
        is_free=is_free,
        is_ballistic=((mu != 0) & (rho > 0) & (rho < 1)) | (is_free & (sign_variance > 0)),
    )
