"""The correlation of an observable under the step on strings, by momentum and by cell."""

from __future__ import annotations

import numpy as np

from spectral.bloch.truncated.basis.expansion import Expansion
from spectral.bloch.truncated.step.string_step import CACHED_ENTRIES, StringStep
from spectral.common.arrays import Complexes, Floats

MAX_STEPS = 10**6
MAX_WORK = 10**10
"""The most coefficients that one call may move, over all its steps and momenta."""

_SQUARING_DIMENSION = 108
_SQUARING_WORK = 20_000
"""About what it costs to form a small matrix and square it, in coefficients moved."""


def by_momentum(
    step: StringStep, observable: Expansion, k: Floats, t: Floats, max_bytes: int
) -> Complexes:
    """Σₓ e^{−ikx}·C(x, t), flat, for momenta and times that broadcast."""
    k, t = _flat(step, k, t, max_bytes)
    result = np.zeros(len(t), np.complex128)
    if not observable.norm:
        return result
    momenta, which = np.unique(k, return_inverse=True)
    last = int(abs(t).max(initial=0))
    _check_work(step, last, len(momenta))
    squares = _squares(step, last)
    evolve, width = (_by_squaring, 1) if squares else (_by_steps, CACHED_ENTRIES // step.dimension)
    order = np.argsort(which)
    begins = np.arange(0, len(momenta), max(width, 1))
    groups = np.split(order, np.searchsorted(which[order], begins))[1:]
    for begin, group in zip(begins, groups, strict=True):
        rows = which[group] - begin
        times, columns = np.unique(abs(t[group]).astype(np.int64), return_inverse=True)
        some = momenta[begin : begin + rows[-1] + 1]
        phases = np.exp(1j * some)[:, None] ** np.arange(len(observable.cells))
        result[group] = evolve(step, phases @ observable.cells, some, times.tolist())[columns, rows]
    result *= observable.norm**2
    return np.where(t < 0, result.conj(), result)


def by_cell(
    step: StringStep, observable: Expansion, x: Floats, t: Floats, max_bytes: int
) -> Floats:
    """C(x, t), flat, by a Fourier sum on a ring that is too long to matter."""
    x, t = _flat(step, x, t, max_bytes)
    result = np.zeros(len(t))
    reach = abs(t) + len(observable.cells) - 1
    inside = abs(x) <= reach
    if not (observable.norm and inside.any()):
        return result
    cells = int(reach[inside].max() + abs(x[inside]).max()) + 1
    momenta = 2 * np.pi * np.fft.rfftfreq(cells)
    times, rows = np.unique(t[inside], return_inverse=True)
    _check_work(step, int(abs(times).max()), len(momenta))
    factors = by_momentum(step, observable, momenta, times[:, None], max_bytes)
    result[inside] = np.fft.irfft(factors.reshape(len(times), -1), cells)[
        rows, x[inside].astype(np.int64)
    ]
    return result


def _flat(step: StringStep, where: Floats, t: Floats, max_bytes: int) -> list[Floats]:
    """The coordinates of each value, if so many fit."""
    vectors = 2 * step.work_vectors + 8 * np.broadcast(where, t).size // max(step.dimension, 1)
    step.strings.reserve(vectors, max_bytes, "the correlation")
    return [array.ravel() for array in np.broadcast_arrays(where, t)]


def _squares(step: StringStep, last: int) -> bool:
    return step.dimension <= _SQUARING_DIMENSION and last * step.dimension > _SQUARING_WORK


def _check_work(step: StringStep, last: int, momenta: int) -> None:
    work = momenta * (_SQUARING_WORK if _squares(step, last) else last * step.dimension)
    if work > MAX_WORK:
        raise ValueError(
            f"t = {last} at {momenta} values of k and support = {step.support} would move "
            f"{work:.2g} coefficients, past the limit of 10^10: ask for fewer steps or momenta, "
            "or use a smaller support"
        )


def _by_steps(step: StringStep, start: Complexes, momenta: Floats, times: list[int]) -> Complexes:
    product = step.at(momenta).repeated(momenta.shape)
    used = np.flatnonzero(start.any(axis=0))
    vectors, dual = start, start[:, used].conj()
    table = np.empty((len(times), len(momenta)), np.complex128)
    for row, steps in enumerate(np.diff(times, prepend=0)):
        for _ in range(steps):
            vectors = product(vectors)
        table[row] = np.sum(vectors[:, used] * dual, axis=1)
    return table


def _by_squaring(
    step: StringStep, start: Complexes, momenta: Floats, times: list[int]
) -> Complexes:
    power = step.at(momenta.item()).matrix().T
    table = np.empty((len(times), 1), np.complex128)
    powers = [power, *(power := power @ power for _ in range(times[-1].bit_length() - 1))]
    vector = start[0]
    for row, steps in enumerate(np.diff(times, prepend=0).tolist()):
        for bit in range(steps.bit_length()):
            if steps >> bit & 1:
                vector = vector @ powers[bit]
        table[row] = np.vdot(start[0], vector)
    return table
