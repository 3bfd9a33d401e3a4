"""The memory that a solver may use, and whether a dense matrix is worth it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.common.memory import check_memory

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Operator: TypeAlias = "LinearOperator[Any]"
Array: TypeAlias = NDArray[Any]
"""Real or complex numbers."""

DENSE_DIMENSION = 400
"""Up to here the dense solvers are about as fast, and they always serve."""
FALLBACK_DIMENSION = 3000
"""Up to here they take over if the others fail."""
DENSE_COPIES = 6
"""The memory of a dense solver, in matrices."""


@dataclass(frozen=True)
class Budget:
    """The memory that a solver may use, and the caller's words for an error."""

    max_bytes: int
    subject: str
    """What sets the size, such as "n = 14"."""
    remedy: str
    """How to ask for a smaller operator, such as "use a shorter chain"."""
    product_bytes: int = 0
    """What a product with the operator needs."""

    def reserve(self, size: int, job: str) -> None:
        """Refuse a job that needs more bytes than are allowed."""
        what = f"{job} at {self.subject}"
        check_memory(size + self.product_bytes, self.max_bytes, what, self.remedy)

    def room(self, size: int) -> int:
        """How many arrays of so many bytes fit."""
        return (self.max_bytes - self.product_bytes) // max(size, 1)

    def allows_dense(self, operator: Operator, dimension: int = DENSE_DIMENSION) -> bool:
        """Whether the operator has at most this dimension, and a dense solver fits."""
        size = operator.shape[0]
        return size <= dimension and self.room(vector_bytes(operator)) >= DENSE_COPIES * size


def vector_bytes(operator: Operator) -> int:
    """The size of a vector that the operator takes."""
    return int(operator.shape[0] * np.result_type(operator.dtype, np.float64).itemsize)


def dense_matrix(operator: Operator) -> Array:
    """The operator's entries."""
    identity = np.eye(operator.shape[0], dtype=np.result_type(operator.dtype, np.float64))
    return np.asarray(operator.matmat(identity))
