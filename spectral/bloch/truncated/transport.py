"""Correlations and diffusion of an observable, from the step on strings."""

from __future__ import annotations

import numpy as np
import scipy

from spectral.bloch.truncated.spectrum import as_operator, budget
from spectral.bloch.truncated.step import CACHED_ENTRIES, StringStep
from spectral.common.arrays import Complexes, Floats
from spectral.common.memory import MAX_BYTES
from spectral.numerics.solvers.linear import CONSERVED, ROUNDING, solve
from spectral.numerics.solvers.null_space import (
    NOT_CONSERVED,
    nearly_fixed,
    project_on_fixed,
)

MAX_STEPS = 10**6
MAX_WORK = 10**10
"""The most coefficients that one call may move, over all its steps and momenta."""

_SQUARING_DIMENSION = 108
_SQUARING_WORK = 20_000
"""About what it costs to form a small matrix and square it, in coefficients moved."""


def correlations(step: StringStep, density: Floats, k: Floats, t: Floats) -> Complexes:
    """density·M(k)^t·density, for flat arrays of momenta and of times from 0."""
    momenta, which = np.unique(k, return_inverse=True)
    last = int(t.max(initial=0))
    squares = step.dimension <= _SQUARING_DIMENSION and last * step.dimension > _SQUARING_WORK
    if (work := len(momenta) * (_SQUARING_WORK if squares else last * step.dimension)) > MAX_WORK:
        raise ValueError(
            f"t = {last} at {len(momenta)} values of k and support = {step.support} would move "
            f"{work:.2g} coefficients, past the limit of 10^10: ask for fewer steps or momenta, "
            "or use a smaller support"
        )
    evolve, width = (_by_squaring, 1) if squares else (_by_steps, CACHED_ENTRIES // step.dimension)
    result = np.empty(len(t), np.complex128)
    order = np.argsort(which)
    begins = np.arange(0, len(momenta), max(width, 1))
    groups = np.split(order, np.searchsorted(which[order], begins))[1:]
    for begin, group in zip(begins, groups, strict=True):
        rows = which[group] - begin
        times, columns = np.unique(t[group].astype(np.int64), return_inverse=True)
        table = evolve(step, density, momenta[begin : begin + rows[-1] + 1], times.tolist())
        result[group] = table[columns, rows]
    return result


def spreading_rate(step: StringStep, density: Floats, max_bytes: int = MAX_BYTES) -> float:
    """γ in cells² a step, for a fixed unit vector: its correlation is 1 − γk²t + … at late times.

    With M(k) = M − ikV − k²W/2 + …, perturbation theory gives the Green–Kubo formula
    γ = a·Wa/2 + a·V(1 − M)⁻¹Va. The part of the current Va that is conserved moves for ever.
    """
    # M(k) holds only e^{−ik}, 1 and e^{ik}, so that M(π/2) = M − W − iV exactly.
    quarter = step.at(np.pi / 2)
    image = quarter(density)
    current, curvature = -image.imag, density - image.real
    operator, limits = as_operator(step), budget(step, max_bytes)
    conserved = project_on_fixed(operator, current, 10 * ROUNDING, limits)
    if (drift := float(np.linalg.norm(conserved))) > CONSERVED / NOT_CONSERVED:
        return np.inf
    fixed = scipy.linalg.orth(np.column_stack([density, conserved / (drift or 1)]), 1e-6).T
    summed = solve(operator, current[:, None], fixed, limits)[:, 0]
    if (lifetime := float(np.linalg.norm(summed))) * NOT_CONSERVED > 1:
        raise nearly_fixed(1 / lifetime)
    if drift > CONSERVED * (1 + lifetime):  # Less may come from the density's own error.
        return np.inf
    rate = float(density @ curvature / 2 - density @ quarter(summed).imag)
    return rate if rate > 1e-14 else 0.0


def _by_steps(step: StringStep, density: Floats, momenta: Floats, times: list[int]) -> Complexes:
    product = step.at(momenta).repeated(momenta.shape)
    vectors = np.tile(density, (len(momenta), 1))
    used = np.flatnonzero(density)
    table = np.empty((len(times), len(momenta)), np.complex128)
    for row, steps in enumerate(np.diff(times, prepend=0)):
        for _ in range(steps):
            vectors = product(vectors)
        table[row] = vectors[:, used] @ density[used]
    return table


def _by_squaring(step: StringStep, density: Floats, momenta: Floats, times: list[int]) -> Complexes:
    power = step.at(momenta.item()).matrix().T
    table = np.empty((len(times), 1), np.complex128)
    powers = [power, *(power := power @ power for _ in range(times[-1].bit_length() - 1))]
    vector = density.astype(np.complex128)
    for row, steps in enumerate(np.diff(times, prepend=0).tolist()):
        for bit in range(steps.bit_length()):
            if steps >> bit & 1:
                vector = vector @ powers[bit]
        table[row] = vector @ density
    return table
