"""Choosing between the dense and the matrix-free solvers, within the memory allowed."""

from __future__ import annotations

import numpy as np

from spectral.bloch.truncated import strings
from spectral.bloch.truncated.arnoldi import leading_by_arnoldi, vectors_needed
from spectral.bloch.truncated.eigenvalues import DENSE_COPIES, Wanted, leading_eigenvalues
from spectral.bloch.truncated.fixed_vectors import matrix_free_null_space, null_space
from spectral.bloch.truncated.step import WORK_VECTORS, StringStep
from spectral.common.arrays import Complexes, Floats
from spectral.common.memory import check_memory

DENSE_SUPPORT = 5
"""Up to here the dense solvers are about as fast, and they always serve."""
FALLBACK_SUPPORT = 7
"""Up to here they take over if the others fail."""
ARNOLDI_SHARE = 24
"""ARPACK is the slower for more than one eigenvalue in this many."""

COMPLEX_BYTES = 16


def reserve(support: int, vectors: int, max_bytes: object, job: str) -> None:
    """Refuse a job that needs more complex vectors than fit."""
    size = strings.dimension(support)
    what = f"{job} at support = {support}, of dimension 4·3^{support - 1},"
    check_memory(vectors * size * COMPLEX_BYTES, max_bytes, what, "use a smaller support")


def eigenvalue_vectors(support: int, count: int) -> int:
    """The memory of `eigenvalues`, in vectors."""
    if _is_dense(support, count):
        return DENSE_COPIES * strings.dimension(support)
    return vectors_needed(count)


def eigenvalues(
    step: StringStep, k: float, wanted: Wanted, count: int, max_bytes: int
) -> Complexes:
    """The wanted leading eigenvalues of M(k), which are at most about `count`."""
    reserve(step.support, eigenvalue_vectors(step.support, count), max_bytes, "the eigensolver")
    if not _is_dense(step.support, count):
        try:
            return leading_by_arnoldi(step.at(k), wanted, count)
        except np.linalg.LinAlgError:
            needed = DENSE_COPIES * step.dimension**2 * COMPLEX_BYTES
            if step.support > FALLBACK_SUPPORT or needed > max_bytes:
                raise
    return leading_eigenvalues((step.at(k) if k else step).matrix(), wanted)


def fixed_vectors(step: StringStep, max_bytes: int) -> Floats:
    """Orthonormal rows that span the null space of 1 − M(0)."""

    def reserve_rows(count: int) -> None:
        job = f"a null space of up to {count} charges"
        reserve(step.support, 4 * count + 2 * WORK_VECTORS, max_bytes, job)

    if step.support <= DENSE_SUPPORT:
        reserve_rows(step.dimension)
        return null_space(step.matrix())
    reserve_rows(1)
    return matrix_free_null_space(step, reserve_rows)


def _is_dense(support: int, count: int) -> bool:
    return support <= DENSE_SUPPORT or count * ARNOLDI_SHARE > strings.dimension(support)
