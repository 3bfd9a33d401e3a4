"""The leading eigenvalues of any operator, by the method that suits its size."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Complexes
from spectral.numerics.solvers import arnoldi
from spectral.numerics.solvers.budget import (
    DENSE_COPIES,
    FALLBACK_DIMENSION,
    Budget,
    Operator,
    dense_matrix,
    vector_bytes,
)
from spectral.numerics.solvers.clusters import Wanted
from spectral.numerics.solvers.dense import dense_eigenvalues

ARNOLDI_SHARE = 24
"""ARPACK is the slower for more than one eigenvalue in this many."""


def leading_eigenvalues(
    operator: Operator, count: int, budget: Budget, *, wanted: Wanted | None = None
) -> Complexes:
    """The `count` leading eigenvalues, `ranked` and right to 1e-7, or a `LinAlgError`.

    If their number depends on their values, `wanted` gives it, and `count` is an estimate.
    """
    size = operator.shape[0]
    wanted = wanted or (lambda _: count)
    if count * ARNOLDI_SHARE <= size and not budget.allows_dense(operator):
        budget.reserve(arnoldi.vectors_needed(count) * 16 * size, "the eigensolver")
        try:
            return arnoldi.leading_by_arnoldi(operator, wanted, count)
        except np.linalg.LinAlgError:
            if not budget.allows_dense(operator, FALLBACK_DIMENSION):
                raise
    budget.reserve(DENSE_COPIES * size * vector_bytes(operator), "the eigensolver")
    return dense_eigenvalues(dense_matrix(operator), wanted)
