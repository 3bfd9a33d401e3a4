"""Which eigenvalue belongs to which band."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from spectral.common.arrays import Complexes, Floats
from spectral.numerics.chunks import in_chunks
from spectral.numerics.eigenspaces import Matrix, close_groups, power_of_two_above

Indices = NDArray[np.intp]

MAX_PERIODS = 100
_POINTS_PER_PERIOD = 1024
_FEWEST_POINTS = 64
# The first labels are guesses, so the tracking runs this many points past each end.
_RUN_UP = 8
_NEIGHBOURS = (-3, -2, -1, 1, 2, 3)
_AROUND = (-2, -1, 0, 1, 2, 3)
_PARABOLA = np.array([1, -3, 3], np.complex128)
_TOO_FEW_TO_SCATTER = 4
_LONGEST_STEP = 1 / 8
_TIE = 1e-12


def order_by_modulus(eigenvalues: Complexes) -> Indices:
    """The indices that sort the last axis by falling modulus, and ties by rising phase."""
    modulus = abs(eigenvalues)
    largest = np.maximum(modulus.max(axis=-1, keepdims=True), np.finfo(float).tiny)
    return np.lexsort((np.angle(eigenvalues), -np.round(modulus / largest, 12)))


def band_order(
    eigenvalues: Callable[[Floats], Complexes],
    k: Floats,
    found: Complexes,
    slopes: Complexes | None = None,
) -> Indices:
    """The indices that sort the last axis of `found`, the eigenvalues at `k`, into bands.

    Along a 1-D `k` each column follows one band. Any other `k` is sorted point by point. Finite
    `slopes` tell apart the bands that cross on a point of `k`.

    The bands are tracked on an even grid of their own, so that the labels depend neither on the
    order nor on the gaps of `k`. Eigenvectors are not used, since they may not exist.
    """
    if not is_path(k):
        return order_by_modulus(found)
    lowest = float(k.min())
    span = float(k.max()) - lowest
    # Far from 0 the doubles are too sparse for an even grid, so take whole periods off.
    start = math.atan2(math.sin(lowest), math.cos(lowest))
    bands = _Bands(lambda fractions: eigenvalues(start + span * fractions), span, k.size)
    fractions = (k - lowest) / span
    order = _match_rows(found, bands.at(fractions))
    tie = _TIE * float(abs(found).max())

    if slopes is not None:
        # Equal eigenvalues go to the bands that their slopes lead to.
        rows, step = np.flatnonzero(has_ties(found, tie)), 0.01 / bands.finest_steps
        for row, ahead in zip(rows, bands.at(fractions[rows] + step), strict=True):
            for group in close_groups(found[row, order[row]], tie):
                own = order[row, group]
                heading = found[row, own] + span * step * slopes[row, own]
                order[row, group] = own[match_values(heading, ahead[group])]

    # Of two momenta that are equally near to 0, the positive one comes first.
    nearest_first = np.argsort(abs(k - 1e-9 * span), kind="stable")
    labelled = np.take_along_axis(found, order, axis=1)
    return order[:, _leading_first(labelled[0], labelled[nearest_first], tie)]


def is_path(k: Floats) -> bool:
    """Whether bands are followed along `k`. It raises if `k` is too long a path."""
    if k.ndim != 1 or not k.size:
        return False
    periods = (float(k.max()) - float(k.min())) / (2 * math.pi)
    if periods > MAX_PERIODS:
        raise ValueError(
            f"k spans {periods:.4g} periods, and labels follow the bands for at most "
            f"{MAX_PERIODS}: reduce k modulo 2π, or pass k[:, None] to sort each point by modulus"
        )
    return bool(k.min() < k.max())


def has_ties(rows: Matrix, tie: float) -> NDArray[np.bool_]:
    """Whether two values in each row are within `tie` of each other."""
    tied = np.zeros(len(rows), bool)
    for column in range(1, rows.shape[1]):
        tied |= abs(rows[:, :column] - rows[:, column, None]).min(axis=1) <= tie
    return tied


def match_values(found: Complexes, expected: Complexes) -> Indices:
    """The indices that put the values found in the order that is nearest to the expected ones."""
    distance = abs(expected[:, None] - found)
    distance /= distance.max() or 1
    # With squares, an error that all the expected values share changes nothing.
    return scipy.optimize.linear_sum_assignment(distance**2)[1]


def _leading_first(values: Complexes, elsewhere: Complexes, tie: float) -> Indices:
    """The bands by falling modulus. Equal ones go by the first row `elsewhere` that parts them."""
    order = order_by_modulus(values)
    for group in close_groups(values[order], tie):
        if len(group) > 1:
            rows = elsewhere[:, order[group]]
            parting = np.flatnonzero((abs(rows - rows[:, :1]) > tie).any(axis=1))
            if parting.size:
                row = parting[0]
                order[group] = order[group][_leading_first(rows[row], rows[row + 1 :], tie)]
    return order


class _Track(NamedTuple):
    """Labelled eigenvalues on an even grid, which runs a little past both of its ends."""

    start: float
    spacing: float
    rows: Complexes

    @classmethod
    def follow(
        cls, eigenvalues: Callable[[Floats], Complexes], start: float, stop: float, steps: int
    ) -> _Track:
        spacing = (stop - start) / steps
        rows = eigenvalues(start + spacing * np.arange(-_RUN_UP, steps + _RUN_UP))
        # This is `match_values` with its scaling done once, since the loop is most of the cost.
        assign, unit = scipy.optimize.linear_sum_assignment, power_of_two_above(rows)
        rows /= unit
        for point, row in enumerate(rows[1:], 1):
            expected = rows[point - 1] if point < 3 else _PARABOLA.dot(rows[point - 3 : point])
            if len(row) > _TOO_FEW_TO_SCATTER:
                # Extrapolated, the scatter of a large Jordan block would capture a distant band.
                leaps = abs(expected - rows[point - 1]) > _LONGEST_STEP
                expected = np.where(leaps, rows[point - 1], expected)
            distance = abs(expected[:, None] - row)
            rows[point] = row[assign(distance * distance)[1]]
        rows *= unit

        # Where two bands touch, a point may have been swapped, which its neighbours now show.
        inner = slice(_RUN_UP // 2, -_RUN_UP // 2)
        positions = np.arange(len(rows), dtype=np.float64)[inner]
        order = _match_rows(rows[inner], _interpolate(rows, positions, _NEIGHBOURS))
        rows[inner] = np.take_along_axis(rows[inner], order, axis=1)
        return cls(start, spacing, rows)

    def at(self, points: Floats) -> Complexes:
        return in_chunks(
            lambda positions: _interpolate(self.rows, positions, _AROUND),
            (points - self.start) / self.spacing + _RUN_UP,
            size=2**12,
            trailing=self.rows.shape[1:],
            dtype=np.complex128,
        )

    def close_calls(self) -> Indices:
        """Rows of the first and last point of each stretch where two bands are about to meet."""
        rows, close = self.rows, np.zeros(len(self.rows) - 1, bool)
        noise = _TIE * abs(rows).max()
        for column in range(1, rows.shape[1]):
            gaps = rows[:, :column] - rows[:, column, None]
            change = abs(np.diff(gaps, axis=0))
            close |= (3 * (change - noise) > np.minimum(abs(gaps[1:]), abs(gaps[:-1]))).any(axis=1)
        widened = np.convolve(close, np.ones(5), "same")[_RUN_UP : 1 - _RUN_UP] > 0
        return np.flatnonzero(np.diff(widened, prepend=False, append=False)).reshape(-1, 2)


class _Bands:
    """The bands between 0 and 1: on a coarse grid, and on a fine one where they come close."""

    def __init__(self, eigenvalues: Callable[[Floats], Complexes], span: float, points: int):
        steps = max(_FEWEST_POINTS, math.ceil(span / (2 * math.pi) * _POINTS_PER_PERIOD))
        if points < 4 * steps:
            steps = max(steps, points)
        finer = math.ceil(points / steps)
        self.finest_steps = steps * finer
        coarse = _Track.follow(eigenvalues, 0, 1, steps)
        columns = np.arange(coarse.rows.shape[1])
        self._starts, self._pieces = [-math.inf], [(coarse, columns)]
        for first, last in coarse.close_calls() if finer > 1 else ():
            ends = np.array([first, last]) / steps
            fine = _Track.follow(eigenvalues, ends[0], ends[1], (last - first) * finer)
            (fine_start, fine_end), (coarse_start, coarse_end) = fine.at(ends), coarse.at(ends)
            within = match_values(fine_start, coarse_start[columns])
            columns = match_values(coarse_end, fine_end[within])
            self._starts += [ends[0], ends[1] if last < steps else math.inf]
            self._pieces += [(fine, within), (coarse, columns)]

    def at(self, points: Floats) -> Complexes:
        """About where each band is."""
        result = np.empty((len(points), len(self._pieces[0][1])), np.complex128)
        order = np.argsort(points, kind="stable")
        parts = np.split(order, np.searchsorted(points[order], self._starts[1:]))
        for part, (track, columns) in zip(parts, self._pieces, strict=True):
            result[part] = track.at(points[part])[:, columns]
        return result


def _interpolate(rows: Complexes, positions: Floats, nodes: Sequence[int]) -> Complexes:
    """Lagrange's polynomial through the rows at `nodes`, counted from the one at or before."""
    fraction, whole = np.modf(positions)
    before, distances = whole.astype(np.intp), {node: fraction - node for node in nodes}
    result = np.zeros((positions.size, rows.shape[1]), np.complex128)
    for node in nodes:
        weight = np.full(positions.size, 1 / math.prod(node - n for n in nodes if n != node))
        for other in set(nodes) - {node}:
            weight *= distances[other]
        result += weight[:, None] * rows.take(before + node, axis=0)
    return result


def _match_rows(found: Complexes, expected: Complexes) -> Indices:
    """`match_values` for each row. It is needed only where two bands have one nearest value."""
    nearest = np.stack([abs(found - band[:, None]).argmin(axis=1) for band in expected.T], axis=1)
    taken = np.zeros(nearest.shape, bool)
    np.put_along_axis(taken, nearest, True, axis=1)
    for row in np.unique(np.nonzero(~taken)[0]):
        nearest[row] = match_values(found[row], expected[row])
    return nearest
