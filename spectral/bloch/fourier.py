"""The kernel and the profile of any blocks, as the Fourier integral of M(k)^t.

The kernel vanishes outside a window of cells, so the integral is a sum over as many momenta.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from spectral.bloch.powers import SymbolPowers
from spectral.bloch.support import CellBounds, Support, find_support
from spectral.common.arrays import (
    Booleans,
    Complexes,
    Floats,
    Integers,
    broadcast_shape,
    whole_numbers,
)
from spectral.common.memory import check_memory
from spectral.common.scalars import whole_number
from spectral.numerics.eigenspaces import Matrix
from spectral.numerics.fourier_sum import FourierSum

MAX_TIME = 10**9
MAX_TIME_WITHOUT_DECAY = 10**7
MAX_TIMES = 10**5
MAX_WORK = 2e12
"""In the units of `SymbolPowers.work`: about half an hour for one time."""

_MOST_SLICES = 3


def kernel(blocks: Matrix, x: object, t: object, max_bytes: object) -> Matrix:
    """K(x, t), for a, b and c stacked."""
    request = _Request(x, t, blocks.shape[1:], blocks.dtype, max_bytes)
    with np.errstate(over="ignore", invalid="ignore"):
        for rows, cells, integral in request.by_time(blocks, cone_only=True):
            inside = integral.holds(cells)
            if inside.any():
                request.flat[_among(rows, inside)] = integral.kernel(cells[inside])
    return request.result


def profile(
    blocks: Matrix, x: object, t: object, left: Matrix, right: Matrix, max_bytes: object
) -> Matrix:
    """m_x(t) after a quench, for a, b and c stacked."""
    request = _Request(x, t, left.shape, np.result_type(blocks, left, right), max_bytes)
    with np.errstate(over="ignore", invalid="ignore"):
        for rows, cells, integral in request.by_time(blocks, cone_only=False):
            far_left, far_right = integral.uniform(left), integral.uniform(right)
            on_left = cells <= integral.cells.start
            request.flat[rows] = np.where(on_left[:, None], far_left, far_right)
            inside = integral.holds(cells) & ~on_left
            if inside.any() and (left != right).any():
                # In halves, since the difference of two doubles may overflow.
                half = far_left / 2 + integral.summed(cells[inside], right / 2 - left / 2)
                request.flat[_among(rows, inside)] = _finite(2 * half, integral.t)
    return request.result


def reach(blocks: Matrix, t: object) -> range:
    """The cells outside of which the kernel is negligible at one time."""
    with np.errstate(all="ignore"):
        return _prepare(blocks, whole_number(t, "t", minimum=0, maximum=MAX_TIME))[2].cells


class _Request:
    """The cells and times that were asked for, and the result to fill in."""

    def __init__(
        self, x: object, t: object, entry: tuple[int, ...], dtype: np.dtype[Any], max_bytes: object
    ):
        self._x = whole_numbers(x, "x")
        self._t = whole_numbers(t, "t", minimum=0, maximum=MAX_TIME)
        self._shape = broadcast_shape(x=self._x, t=self._t)
        self._max_bytes = max_bytes
        size, entries = math.prod(self._shape), math.prod(entry)
        self._bytes = size * (2 * entries * dtype.itemsize + 32)
        check_memory(self._bytes, max_bytes, "the result at x and t", "ask for fewer cells")
        self.result = np.zeros(self._shape + entry, dtype)
        self.flat = self.result.reshape(size, entries)

    def by_time(
        self, blocks: Matrix, *, cone_only: bool
    ) -> Iterator[tuple[slice | Integers, Floats, _Integral]]:
        """The rows of the result, their cells and their integral, from the latest time down."""
        x = np.broadcast_to(self._x, self._shape).ravel()
        powers = bounds = None
        for t, rows in self._rows():
            cells = x[rows]
            if cone_only and not (abs(cells) <= t).any():
                continue
            if powers is None or bounds is None:
                powers, bounds, support = _prepare(blocks, t)
            else:
                support = find_support(powers, bounds, t)
            yield rows, cells, _Integral(powers, support, t, self._check_memory)

    def _rows(self) -> Sequence[tuple[int, slice | Integers]]:
        if not self.flat.size:
            return []
        times = np.unique(self._t)
        if len(times) == 1:
            return [(int(times[0]), slice(None))]
        if len(times) > MAX_TIMES:
            raise ValueError(
                f"t has {len(times)} different values, past the limit of 10^5: ask for fewer"
            )
        t = np.broadcast_to(self._t, self._shape).ravel()
        order = np.argsort(t, kind="stable")
        groups = np.split(order, np.searchsorted(t[order], times[1:]))
        return [(int(time), rows) for time, rows in zip(times, groups, strict=True)][::-1]

    def _check_memory(self, working: int, t: int) -> None:
        what = f"the Fourier sum at t = {t}"
        check_memory(self._bytes + working, self._max_bytes, what, "ask for fewer cells")


@dataclass(frozen=True)
class _Integral:
    """The Fourier integral at one time. Its results have one flat row for each cell."""

    powers: SymbolPowers
    support: Support
    t: int
    check_memory: Callable[[int, int], None]

    @property
    def cells(self) -> range:
        return self.support.cells

    def holds(self, cells: Floats) -> Booleans:
        """Whether the kernel is other than negligible there."""
        return (cells >= self.cells.start) & (cells < self.cells.stop)

    def kernel(self, cells: Floats) -> Matrix:
        """K(x, t)."""
        return self._sum(cells, lambda k: self.powers.at(k, self.t), self.powers.dimension**2)

    def uniform(self, vector: Matrix) -> Matrix:
        """What becomes of a line with this vector in every cell."""
        moved = self.powers.at(np.zeros(1), self.t, vector[:, None]).ravel()
        return _finite(moved.real if self.powers.real and np.isrealobj(vector) else moved, self.t)

    def summed(self, cells: Floats, vector: Matrix) -> Matrix:
        """Σ K(y, t)·vector over y < x. The sum over y is a geometric one at each momentum."""
        if self.powers.real and np.iscomplexobj(vector):
            return self.summed(cells, vector.real) + 1j * self.summed(cells, vector.imag)

        def transform(k: Floats) -> Complexes:
            # It is 1/(e^{ik} − 1), and k = 0 is added apart.
            geometric = np.where(k == 0, 0, -0.5 - 0.5j / np.tan(np.where(k == 0, 1, k) / 2))
            return self.powers.at(k, self.t, vector[:, None])[..., 0] * geometric[:, None]

        # For a vector of size 1, no term overflows or underflows unless the powers do.
        scale = max(float(abs(vector).max()), np.finfo(float).tiny)
        vector = vector / scale
        waves = self._sum(np.append(cells, self.cells.start), transform, len(vector))
        ramp = (cells - self.cells.start) / self._period
        return np.asarray(scale * (waves[:-1] - waves[-1] + ramp[:, None] * self.uniform(vector)))

    @property
    def _period(self) -> int:
        return int(scipy.fft.next_fast_len(len(self.cells), real=True))

    def _sum(self, cells: Floats, transform: Callable[[Floats], Complexes], columns: int) -> Matrix:
        period = self._period
        series = FourierSum(period, self.support.momenta(period), columns, self.powers.real)
        self._check_work(series.terms)
        self.check_memory(series.working_bytes(len(cells)), self.t)

        def terms(j: Integers) -> Complexes:
            return transform(2 * np.pi * (j / period)).reshape(len(j), columns) / period

        return _finite(series.at(cells.astype(np.int64), terms), self.t)

    def _check_work(self, momenta: int) -> None:
        if min(self.t, momenta) > MAX_TIME_WITHOUT_DECAY:
            raise ValueError(
                f"t = {self.t} is past the limit of 10^7 for bands that decay so little: "
                f"{momenta} momenta still matter. Choose an earlier t"
            )
        if self.powers.work(momenta, self.t) > MAX_WORK:
            raise ValueError(
                f"t = {self.t} needs the powers of {momenta} symbols of size "
                f"{self.powers.dimension}, past the limit of about half an hour: "
                "choose an earlier t, or smaller blocks"
            )


def _prepare(blocks: Matrix, t: int) -> tuple[SymbolPowers, CellBounds, Support]:
    """The fewest digits that serve up to t, the bounds found with them, and the support at t."""
    for slices in range(1, _MOST_SLICES + 1):
        powers = SymbolPowers(blocks, slices)
        bounds = CellBounds.up_to(powers, t)
        support = find_support(powers, bounds, t)
        if powers.suffice(support.probes, t):
            return powers, bounds, support
    _finite(powers.at(support.probes, t), t)
    raise ValueError(
        f"at t = {t} the powers of these blocks cancel in more than 30 digits: choose an earlier "
        "t, or a basis in which the blocks are nearer to normal or to triangular"
    )


def _among(rows: slice | Integers, chosen: Booleans) -> Booleans | Integers:
    return chosen if isinstance(rows, slice) else rows[chosen]


def _finite(values: Matrix, t: int) -> Matrix:
    if not np.isfinite(values).all():
        raise ValueError(
            f"at t = {t} the result or M(k)^t overflows the largest double, 1.8e308: choose an "
            "earlier t, or divide all three blocks by their largest eigenvalue"
        )
    return values
