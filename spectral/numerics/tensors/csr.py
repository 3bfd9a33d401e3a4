"""Sparse matrices in CSR format, and their sizes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

if TYPE_CHECKING:
    Matrix: TypeAlias = sparse.csr_array[np.float64]
else:
    Matrix = sparse.csr_array


def index_type(largest: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that SciPy allows for the indices of a sparse matrix."""
    return np.int32 if largest < 2**31 else np.int64


def csr_bytes(rows: int, entries: int, *, entry_bytes: int = 8) -> int:
    """The size of a square matrix in CSR format."""
    index_bytes = np.dtype(index_type(max(rows, entries))).itemsize
    return entries * (entry_bytes + index_bytes) + (rows + 1) * index_bytes


def permutation_matrix(images: NDArray[Any]) -> Matrix:
    """The matrix with a 1 in the column ``images[s]`` of each row s."""
    size = len(images)
    indptr = np.arange(size + 1, dtype=images.dtype)
    return sparse.csr_array((np.ones(size), images, indptr), shape=(size, size))
