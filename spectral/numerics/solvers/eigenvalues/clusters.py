"""Ranking eigenvalues, and telling from two computations which of them can be believed.

Rounding scatters an eigenvalue with a Jordan block of size m over a ring of radius ε^(1/m), which
is 1e-4 for m = 4, and no residual shows it. A second computation with other rounding errors does.
The mean of such a ring is as accurate as a simple eigenvalue.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from spectral.common.arrays import Complexes, Floats

Wanted: TypeAlias = Callable[[Complexes], int]
"""How many of these ranked eigenvalues the caller needs. It may be more than there are."""

STEADY = 1e-10
"""An eigenvalue that moves less than this is taken as it is. Moduli this close are tied."""
AGREEMENT = 3e-8
"""How far the two computations may differ in the end."""
RING = 1e-12
"""How nearly the powers of a ring's points about their mean must sum to 0."""
ROUNDING = 2e-14
"""Sums under this are never taken for more than rounding, even where two computations agree."""
NARROW = 5e-8
"""The radius of a ring whose mean is within 1e-7 of its points, whatever they are."""
TIED = 1e-12
"""Two computations find moduli this close only if they are right."""


class Unconverged(np.linalg.LinAlgError):
    """The wanted eigenvalues are in doubt, except for the first `sound` of them."""

    def __init__(self, reason: str, sound: int = 0) -> None:
        super().__init__(f"the eigenvalues have not converged, since {reason}")
        self.sound = sound


def ranked(values: Complexes) -> Complexes:
    """By falling modulus, then by falling real part, and then by falling imaginary part."""
    places = np.zeros(len(values), np.int64)  # Values that are tied so far share a place.
    for part in (np.abs, np.real):
        values = values[np.lexsort((-part(values), places))]
        keys = part(values)
        places[1:] += (keys[:-1] - keys[1:] > STEADY).cumsum()
    return values[np.lexsort((-values.imag, places))]


def leading(values: Complexes, wanted: Wanted) -> Complexes:
    """The wanted values, ranked."""
    values = ranked(values)
    return values[: wanted(values)]


def agreed(
    first: Complexes, second: Complexes, wanted: Wanted, tolerance: float
) -> Complexes | None:
    """The wanted values of one computation, or None unless the other has them too."""
    values = leading(first, wanted)
    return round_to_zero(values) if _errors(values, second).max() <= tolerance else None


def agreed_as_clusters(
    first: Complexes, second: Complexes, wanted: Wanted, *, strict: bool = False
) -> Complexes | None:
    """The same, with each ring that rounding has scattered given as its mean."""
    return agreed(
        merge_clusters(first, second, strict=strict),
        merge_clusters(second, first, strict=strict),
        wanted,
        AGREEMENT,
    )


def count_agreed(first: Complexes, second: Complexes, *, strict: bool = False) -> int:
    """How many leading values `agreed_as_clusters` would give."""
    errors = _errors(
        ranked(merge_clusters(first, second, strict=strict)),
        merge_clusters(second, first, strict=strict),
    )
    return int(np.cumprod(errors <= AGREEMENT).sum())


def merge_clusters(values: Complexes, others: Complexes, *, strict: bool = False) -> Complexes:
    """The values, with each ring that `others` does not repeat drawn into its mean.

    Doubles cannot tell a scattered Jordan block from distinct eigenvalues on a ring. With `strict`,
    only a ring that is too `NARROW` for that to matter is merged.
    """
    values = values.copy()
    scattered = np.flatnonzero(distances(values, others) > STEADY)
    if len(scattered) < 2:
        return values
    points = values[scattered]
    gaps = abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    groups = [scipy.cluster.hierarchy.to_tree(scipy.cluster.hierarchy.linkage(gaps))]
    while groups:
        group = groups.pop()
        if group.is_leaf():
            continue
        members = scattered[group.pre_order()]
        radius = abs(values[members] - values[members].mean()).max()
        if not (strict and radius > NARROW) and _is_one_eigenvalue(values[members], others):
            values[members] = values[members].mean()
        else:
            groups += [part for part in (group.left, group.right) if part is not None]
    return values


def distances(values: Complexes, others: Complexes) -> Floats:
    """From each of the values to the nearest of the others."""
    return np.asarray(abs(values[:, None] - others).min(axis=1, initial=np.inf), np.float64)


def round_to_zero(values: Complexes) -> Complexes:
    """Give a real or imaginary part that is only a rounding error as 0."""
    parts = np.ascontiguousarray(values).view(np.float64)
    return np.where(abs(parts) < 1e-13, 0.0, parts).view(np.complex128)


def _errors(values: Complexes, others: Complexes) -> Floats:
    """How far leading values are from the others, whose moduli tell if a copy is missing."""
    moduli = np.sort(abs(others))[::-1][: len(values)]
    return np.maximum(distances(values, others), abs(abs(values) - moduli))


def _is_one_eigenvalue(points: Complexes, others: Complexes) -> bool:
    """Whether the points are the roots of (z − mean)^m, but for rounding in its coefficients."""
    mean = points.mean()
    offsets = powers = points - mean
    twins = others[np.argsort(abs(others - mean))[: len(points)]] - mean
    for exponent in range(2, len(points) + 1):
        powers = powers * offsets
        size = abs(powers.sum())
        # A sum that the other computation repeats is no rounding error, however small it is.
        if size > RING or size > max(ROUNDING, 10 * abs(powers.sum() - np.sum(twins**exponent))):
            return False
    return True
