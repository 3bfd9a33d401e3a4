"""The charge profile after joining two states of different densities."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from spectral.common.arrays import (
    Floats,
    Numbers,
    Reals,
    broadcast_shape,
    rounded,
    scalar,
    to_floats,
)
from spectral.model.parameters import cells, mean_charge, particle_bias, probability, times
from spectral.numerics.chunks import in_chunks
from spectral.transport.junction.front import Density, balance, front_cells

_ZERO = scalar(0)


def junction_profile(
    x: Numbers,
    t: Numbers,
    *,
    rho_left: Numbers,
    rho_right: Numbers,
    mu_left: Numbers,
    mu_right: Numbers,
) -> Floats:
    """The mean charge f(x,t) of cell x after joining two densities, without tunnelling.

    The profile is 2μ_L for x ≤ −t and 2μ_R for x > t. Inside the light cone a cell holds
    ρ_L + ρ_R particles. Their mean charge goes from μ_L/ρ_L to μ_R/ρ_R at a front, which spreads
    as √t and drifts by (ρ_L − ρ_R)/(ρ_L + ρ_R) cells a step. With equal densities this is
    `profile`.

    Parameters
    ----------
    x : whole number or array
        The cell. The wall is at x = ½.
    t : whole number or array
        The number of steps, from 0 to 10^15.
    rho_left, rho_right : number or array
        The densities in the cells x ≤ 0 and x ≥ 1. A side may be empty or full.
    mu_left, mu_right : number or array
        The mean charge of a site on each side, with |μ| ≤ ρ.

    Returns
    -------
    float or ndarray
        f(x,t) in the broadcast shape of the arguments, with an absolute error of at most 1e-14.
        A cell costs the same at any t.

    Examples
    --------
    >>> import spectral
    >>> sides = dict(rho_left=0.6, rho_right=0.2, mu_left=0.3, mu_right=-0.2)
    >>> print(spectral.junction_profile([-2000, 0, 500, 800, 2000], 1000, **sides).round(4))
    [ 0.6     0.4    -0.1867 -0.8    -0.4   ]
    """
    x, t = cells(x), times(t)
    rho_left, rho_right = probability(rho_left, "rho_left"), probability(rho_right, "rho_right")
    mu_left = mean_charge(mu_left, "mu_left", rho_left, "rho_left")
    mu_right = mean_charge(mu_right, "mu_right", rho_right, "rho_right")
    broadcast_shape(
        x=x, t=t, rho_left=rho_left, rho_right=rho_right, mu_left=mu_left, mu_right=mu_right
    )
    charges = to_floats(mu_left), to_floats(mu_right)
    with np.errstate(under="ignore"):
        return in_chunks(_profile, x, t, *charges, *_density(rho_left), *_density(rho_right))


def _density(rho: Reals) -> Density:
    if rho.dtype != object:
        return Density(rho, _ZERO, 1 - rho)
    rounding = np.frompyfunc(lambda exact: exact - Fraction(float(exact)), 1, 1)
    return Density(to_floats(rho), rounded(rounding, rho), rounded(lambda rho: 1 - rho, rho))


def _profile(x: Floats, t: Floats, mu_left: Floats, mu_right: Floats, *sides: Floats) -> Floats:
    left, right = Density(*sides[:3]), Density(*sides[3:])
    bias_left, bias_right = particle_bias(mu_left, left.rho), particle_bias(mu_right, right.rho)
    # If one side is empty, all particles come from the other, and there is no front.
    bias_left = bias_left + (left.rho == 0) * bias_right
    bias_right = bias_right + (right.rho == 0) * bias_left
    # The plateaus (ρ_L + ρ_R)·b on the two sides of the front, exactly 2μ at equal densities.
    behind = 2 * mu_left + (right.rho - left.rho) * bias_left
    ahead = 2 * mu_right + (left.rho - right.rho) * bias_right
    middle, contrast = (behind + ahead) / 2, bias_right - bias_left
    start, end = front_cells(t, left, right)

    values: Floats
    if x.ndim == 0:  # The same as below, without the microseconds that each array costs.
        if start < x <= end:
            values = sorted((behind, middle + contrast * balance(x, t, left, right), ahead))[1]
        elif -t < x <= t:
            values = behind if x <= start else ahead
        else:
            values = 2 * (mu_left if x <= -t else mu_right)
        return values

    past_start = x > start
    values = np.full(x.shape, behind)  # Masked copies are several times faster than np.where.
    np.copyto(values, ahead, where=past_start)
    np.copyto(values, 2 * mu_left, where=x <= -t)
    np.copyto(values, 2 * mu_right, where=x > t)
    inside = past_start & (x <= end)
    if inside.any():

        def pick(*arrays: Floats) -> list[Floats]:
            return [array[inside] if array.ndim else array for array in arrays]

        x, t, middle, contrast, behind, ahead = pick(x, t, middle, contrast, behind, ahead)
        front = middle + contrast * balance(x, t, Density(*pick(*left)), Density(*pick(*right)))
        values[inside] = front.clip(np.minimum(behind, ahead), np.maximum(behind, ahead))
    return values
