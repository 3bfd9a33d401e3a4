"""The resonances and the conserved charges of a step on strings, from the general solvers."""

from __future__ import annotations

import numpy as np
import scipy

from spectral.bloch.truncated.precise_step import more_digits
from spectral.bloch.truncated.step import CACHED_ENTRIES, StringStep, Vectors
from spectral.common.arrays import Complexes, Floats, Integers
from spectral.numerics import solvers
from spectral.numerics.solvers.budget import Operator
from spectral.numerics.solvers.clusters import Wanted
from spectral.numerics.solvers.linear import CONSERVED as CONSERVED


def resonances(
    step: StringStep, k: float, count: int, max_bytes: int, *, wanted: Wanted | None = None
) -> Complexes:
    """The leading eigenvalues of M(k). The arguments are those of `leading_eigenvalues`."""
    operator = as_operator(step.at(k) if k else step)
    return solvers.leading_eigenvalues(
        operator, count, budget(step, max_bytes), wanted=wanted, more_digits=more_digits(step, k)
    )


def fixed_vectors(step: StringStep, max_bytes: int) -> Floats:
    """Orthonormal rows that span the null space of 1 − M(0)."""
    return solvers.fixed_vectors(as_operator(step), budget(step, max_bytes))


def as_operator(step: StringStep) -> Operator:
    """The step for many products from one thread."""
    return scipy.sparse.linalg.LinearOperator(
        (step.dimension,) * 2,
        step.repeated(),
        matmat=lambda columns: _product(step, columns),
        dtype=step.dtype,
    )


def budget(step: StringStep, max_bytes: int) -> solvers.Budget:
    """What the solvers may use for this step, and how their errors name it."""
    subject = f"support = {step.support}, of dimension {step.dimension},"
    product_bytes = step.work_vectors * step.dimension * np.dtype(np.complex128).itemsize
    return solvers.Budget(max_bytes, subject, "use a smaller support", product_bytes)


def shortest_first(rows: Floats, spans: Integers) -> Floats:
    """The orthonormal basis of the same space in which each row is as short as it can be.

    `spans` has the span of each string. The result does not depend on the basis that comes in.
    """
    groups = []
    for span in range(spans.max(), 0, -1):
        if not len(rows):
            break
        block = rows[:, spans == span]
        # The slope settles ties between strings, which rounding errors would settle otherwise.
        block = block * np.linspace(1, 0.999, block.shape[1])
        rotation, triangle, _ = scipy.linalg.qr(block, pivoting=True)
        pivots = np.diag(triangle)
        pivots = pivots[abs(pivots) > 1e-7]
        rows = rotation.T @ rows
        groups.append(np.sign(pivots)[:, None] * rows[: len(pivots)])
        rows = rows[len(pivots) :]
    ordered = np.vstack([rows, *groups[::-1]])
    return np.where(abs(ordered) < 1e-13, 0.0, ordered)


def _product(step: StringStep, columns: Vectors) -> Vectors:
    result = np.empty(columns.T.shape, step.dtype)
    width = max(1, CACHED_ENTRIES // step.dimension)
    for begin in range(0, len(result), width):
        result[begin : begin + width] = step(columns.T[begin : begin + width])
    return result.T
