"""The leading eigenvalues of dense matrices that are not normal, and often defective.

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


def ranked(values: Complexes) -> Complexes:
    """By falling modulus, then by falling real part, and then by falling imaginary part."""
    places = np.zeros(len(values), np.int64)  # Values that are tied so far share a place.
    for part in (np.abs, np.real):
        values = values[np.lexsort((-part(values), places))]
        keys = part(values)
        places[1:] += (keys[:-1] - keys[1:] > STEADY).cumsum()
    return values[np.lexsort((-values.imag, places))]


def merge_clusters(values: Complexes, others: Complexes) -> Complexes:
    """The values, with each ring that `others` does not repeat drawn into its mean."""
    values = values.copy()
    scattered = np.flatnonzero(distances(values, others) > STEADY)
    if len(scattered) < 2:
        return values
    points = values[scattered]
    gaps = abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    groups = [scipy.cluster.hierarchy.to_tree(scipy.cluster.hierarchy.linkage(gaps))]
    while groups:
        group = groups.pop()
        members = scattered[group.pre_order()]
        if _is_one_eigenvalue(values[members]):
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


def _is_one_eigenvalue(points: Complexes) -> bool:
    """Whether the points are the roots of (z − mean)^m, but for rounding in its coefficients."""
    offsets = points - points.mean()
    powers = offsets
    for _ in points[1:]:
        powers = powers * offsets
        if abs(powers.sum()) > RING:
            return False
    return True
