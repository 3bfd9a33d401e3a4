"""Kronecker products of gates, written straight into the arrays of a CSR matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spectral.common.arrays import Floats, Integers
from spectral.ring.sizes import index_type

if TYPE_CHECKING:
    Matrix: TypeAlias = sparse.csr_array[np.float64]
else:
    Matrix = sparse.csr_array


def kronecker(factors: Sequence[Floats], *, wrapped: bool = False) -> Matrix:
    """The product of matrices that act on consecutive groups of sites, and cover the ring.

    They start at site 0. If `wrapped` they start at site 1, so that the last ends on site 0.
    """
    sizes = np.cumprod([1, *map(len, factors)])
    size, entries = int(sizes[-1]), math.prod(int(np.count_nonzero(f)) for f in factors)
    # The loop below runs over the first part, so that part is the smaller one.
    cut = int(np.count_nonzero(sizes[1:] <= math.sqrt(size) / 3))
    first, second = _small_product(factors[:cut]), _small_product(factors[cut:])
    dtype = index_type(entries)

    def place(columns: Integers) -> NDArray[Any]:
        """The part of the ring's index that these digits make up."""
        return (columns % 3 * (size // 3) + columns // 3 if wrapped else columns).astype(dtype)

    data, indices = np.empty(entries), np.empty(entries, dtype=dtype)
    indptr = np.zeros(size + 1, dtype=dtype)
    first_columns = place(first.indices.astype(np.int64) * second.shape[0])
    row = entry = 0
    # Site 0 leads the ring's index, so wrapped rows come in three runs, one for each of its digits.
    for part in [second[digit::3] for digit in range(3)] if wrapped else [second]:
        part_columns = place(part.indices.astype(np.int64))
        patterns = {}
        for count in np.unique(np.diff(first.indptr)).tolist():
            slots, sources = _interleaving(part.indptr, count)
            ends = (count * part.indptr[1:].astype(np.int64)).astype(dtype)
            patterns[count] = slots, part_columns[sources], part.data[sources], ends
        for start, stop in zip(first.indptr[:-1].tolist(), first.indptr[1:].tolist(), strict=True):
            slots, columns, values, ends = patterns[stop - start]
            chosen = start if stop == start + 1 else start + slots
            span = slice(entry, entry + len(columns))
            np.add(first_columns[chosen], columns, out=indices[span])
            np.multiply(first.data[chosen], values, out=data[span])
            np.add(ends, entry, out=indptr[row + 1 : row + 1 + len(ends)])
            row, entry = row + len(ends), span.stop
    return sparse.csr_array((data, indices, indptr), shape=(size, size))


def permutation_matrix(images: NDArray[Any]) -> Matrix:
    """The matrix with a 1 in the column ``images[s]`` of each row s."""
    size = len(images)
    # This is numpy.arange, as a sum that vectorises.
    width = math.gcd(size, 3**8)
    indptr = np.empty(size + 1, dtype=images.dtype)
    starts = np.arange(0, size, width, dtype=images.dtype)
    np.add.outer(starts, np.arange(width, dtype=images.dtype), out=indptr[:-1].reshape(-1, width))
    indptr[-1] = size
    return sparse.csr_array((np.ones(size), images, indptr), shape=(size, size))


def _small_product(factors: Sequence[Floats]) -> Matrix:
    def times(left: Matrix, right: Floats) -> Matrix:
        return sparse.csr_array(sparse.kron(left, sparse.csr_array(right), format="csr"))

    return reduce(times, factors, sparse.csr_array(np.ones((1, 1))))


def _interleaving(indptr: NDArray[Any], count: int) -> tuple[Integers, Integers]:
    """Repeat each row `count` times over: for each new entry, which copy and which old entry."""
    lengths = np.diff(indptr).astype(np.int64)
    rows = np.repeat(np.arange(len(lengths)), count * lengths)
    starts = indptr[rows].astype(np.int64)
    copies, positions = np.divmod(np.arange(len(rows)) - count * starts, lengths[rows])
    return copies, starts + positions
