"""Which eigenvalue belongs to which band."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from spectral.common.arrays import Complexes, Floats

MAX_PERIODS = 100
_POINTS_PER_PERIOD = 1024
_FEWEST_POINTS = 64
# The first labels are guesses, so the tracking runs this many points past each end.
_RUN_UP = 8
_NEIGHBOURS = (-3, -2, -1, 1, 2, 3)
_AROUND = (-2, -1, 0, 1, 2, 3)


def order_by_modulus(eigenvalues: Complexes) -> NDArray[np.intp]:
    """The indices that sort the last axis by falling modulus, and ties by rising phase."""
    modulus = abs(eigenvalues)
    largest = np.maximum(modulus.max(axis=-1, keepdims=True), np.finfo(float).tiny)
    return np.lexsort((np.angle(eigenvalues), -np.round(modulus / largest, 12)))


def follow_bands(eigenvalues: Callable[[Floats], Complexes], k: Floats) -> Complexes:
    """The eigenvalues along `k`, with one band in each column.

    The bands are tracked on an even grid of their own, so that the labels depend neither on the
    order nor on the gaps of `k`. Eigenvectors are not used, since they may not exist.
    """
    lowest = float(k.min())
    span = float(k.max()) - lowest
    periods = span / (2 * math.pi)
    if periods > MAX_PERIODS:
        raise ValueError(
            f"k spans {periods:.4g} periods, and labels follow the bands for at most "
            f"{MAX_PERIODS}: reduce k modulo 2π, or pass k[:, None] to sort each point by modulus"
        )
    steps = max(k.size, _FEWEST_POINTS, math.ceil(periods * _POINTS_PER_PERIOD))
    # Far from 0 the doubles are too sparse for an even grid, so take whole periods off.
    start = math.atan2(math.sin(lowest), math.cos(lowest))
    tracked = eigenvalues(start + span * (np.arange(-_RUN_UP, steps + _RUN_UP) / steps))
    for point in range(1, len(tracked)):
        if point < 3:
            expected = tracked[point - 1]
        else:
            expected = 3 * (tracked[point - 1] - tracked[point - 2]) + tracked[point - 3]
        tracked[point] = _match(tracked[point], expected)

    # Where two bands touch, a point may have been swapped, which its neighbours now show.
    inner = slice(_RUN_UP // 2, -_RUN_UP // 2)
    positions = np.arange(len(tracked), dtype=np.float64)[inner]
    tracked[inner] = _match_rows(tracked[inner], _interpolate(tracked, positions, _NEIGHBOURS))

    between = _interpolate(tracked, (k - lowest) / span * steps + _RUN_UP, _AROUND)
    labelled = _match_rows(eigenvalues(k), between)
    return labelled[:, order_by_modulus(labelled[0])]


def _interpolate(rows: Complexes, positions: Floats, nodes: Sequence[int]) -> Complexes:
    """Lagrange's polynomial through the rows at `nodes`, counted from the one at or before."""
    fraction, whole = np.modf(positions)
    result = np.zeros((positions.size, rows.shape[1]), np.complex128)
    for node in nodes:
        weight = np.prod([(fraction - n) / (node - n) for n in nodes if n != node], axis=0)
        result += weight[:, None] * rows[whole.astype(np.intp) + node]
    return result


def _match_rows(found: Complexes, expected: Complexes) -> Complexes:
    """`_match` for each row. It is needed only where two bands have the same nearest value."""
    nearest = np.stack([abs(found - band[:, None]).argmin(axis=1) for band in expected.T], axis=1)
    matched = np.take_along_axis(found, nearest, axis=1)
    for row in np.flatnonzero((np.diff(np.sort(nearest)) == 0).any(axis=1)):
        matched[row] = _match(found[row], expected[row])
    return matched


def _match(found: Complexes, expected: Complexes) -> Complexes:
    """The values found, in the order that is nearest to the expected ones."""
    distance = abs(expected[:, None] - found)
    distance /= distance.max() or 1
    # With squares, an error that all the expected values share changes nothing.
    return found[scipy.optimize.linear_sum_assignment(distance**2)[1]]
