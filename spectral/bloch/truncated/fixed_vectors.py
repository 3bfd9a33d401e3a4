"""The null space of 1 − M at k = 0, and equations that this matrix solves.

M has a norm of at most 1. So its fixed vectors are those of its transpose too, they have no Jordan
blocks, and all others are orthogonal to them: what least squares leaves over is a fixed vector.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy

from spectral.bloch.truncated.step import StringStep
from spectral.common.arrays import Floats, Integers

CONSERVED = 1e-11
"""A unit vector that one step changes by less than this is fixed."""
NOT_CONSERVED = 1e-8
"""Between the two limits rounding would spoil the answer, which is refused."""
MAX_ITERATIONS = 5000


def null_space(matrix: Floats) -> Floats:
    """Orthonormal rows that span the fixed vectors of a dense matrix."""
    _, changes, rows = np.linalg.svd(np.eye(len(matrix)) - matrix)
    return rows[len(rows) - count_fixed(changes) :]


def count_fixed(changes: Floats) -> int:
    """The number of fixed vectors, from the singular values of 1 − M."""
    if np.any((changes > CONSERVED) & (changes < NOT_CONSERVED)):
        raise _too_slow()
    return int(np.sum(changes <= CONSERVED))


def matrix_free_null_space(step: StringStep, reserve: Callable[[int], None]) -> Floats:
    """The same from projections of random vectors. `reserve` may refuse to hold so many."""
    rng = np.random.default_rng(0)
    rows = np.empty((0, step.dimension))

    def project() -> Floats:
        fixed = _roughly_fixed(step, rng.standard_normal(step.dimension))
        rest: Floats = fixed - fixed @ rows.T @ rows
        return rest

    # The squared length of a projection is about the number of dimensions that are left.
    while (missing := np.sum((probe := project()) ** 2)) > 1e-12:
        count = int(missing) + 2
        reserve(len(rows) + count)
        block = np.array([probe, *(project() for _ in range(count - 1))])
        _, lengths, rough = np.linalg.svd(block, full_matrices=False)
        # A short direction has few digits, and comes again with the next block.
        polished = (least_squares(step, row)[1] for row in rough[lengths > 0.01 * lengths[0]])
        if not (found := [row for row in polished if row @ row > 0.5]):
            break  # The projections held only what decays slowly.
        rows = np.linalg.qr(np.vstack([rows, found]).T)[0].T
    if any(np.linalg.norm(step(row) - row) > CONSERVED for row in rows):
        raise _too_slow()
    return rows


def least_squares(step: StringStep, vector: Floats) -> tuple[Floats, Floats]:
    """Split a vector into (1 − M)·x and a fixed vector, and give x and that vector."""
    forth, back = step.repeated(), step.adjoint().repeated()
    change = scipy.sparse.linalg.LinearOperator(
        (step.dimension,) * 2, lambda v: v - forth(v), lambda v: v - back(v), dtype=np.float64
    )
    scale = np.linalg.norm(vector)
    if np.linalg.norm(vector - forth(vector)) <= 1e-14 * scale:  # LSQR would divide by the noise.
        return np.zeros_like(vector), vector
    solution, ending, *_ = scipy.sparse.linalg.lsqr(
        change, vector, atol=1e-15, btol=1e-15, conlim=0, iter_lim=MAX_ITERATIONS
    )
    if ending in (6, 7) or np.linalg.norm(solution) > scale / NOT_CONSERVED:
        raise _too_slow()
    return solution, vector - (solution - forth(solution))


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


def _roughly_fixed(step: StringStep, vector: Floats) -> Floats:
    """The fixed part of a vector, to fewer digits than by `least_squares` and in half the time."""
    forth, back = step.repeated(), step.adjoint().repeated()
    symmetric = scipy.sparse.linalg.LinearOperator(
        (step.dimension,) * 2, lambda v: v - (forth(v) + back(v)) / 2, dtype=np.float64
    )
    tolerance = 1e-14 * float(np.linalg.norm(vector))
    moving, unfinished = scipy.sparse.linalg.cg(
        symmetric, symmetric @ vector, rtol=0, atol=tolerance, maxiter=MAX_ITERATIONS
    )
    return least_squares(step, vector)[1] if unfinished else vector - moving


def _too_slow() -> np.linalg.LinAlgError:
    return np.linalg.LinAlgError(
        "the null space has not converged, since the gate nearly conserves a charge, and changes "
        f"it by less than about {NOT_CONSERVED} a step: use a gate that conserves it exactly, or "
        "one that breaks it more"
    )
