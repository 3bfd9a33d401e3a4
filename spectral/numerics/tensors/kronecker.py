"""Kronecker products of gates, written straight into the arrays of a CSR matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spectral.common.arrays import Floats, Integers
from spectral.numerics.tensors.csr import Matrix, index_type


def kronecker(factors: Sequence[Floats], *, wrapped: int = 1) -> Matrix:
    """The Kronecker product of square matrices.

    `wrapped` is the length of a last axis that leads the index instead, as site 0 does for gates
    that start at site 1 of a ring.
    """
    sizes = np.cumprod([1, *map(len, factors)])
    size, entries = int(sizes[-1]), math.prod(int(np.count_nonzero(f)) for f in factors)
    # The loop below runs over the first part, so that part is the smaller one.
    cut = int(np.count_nonzero(sizes[1:] <= math.sqrt(size / 8)))
    first, second = _small_product(factors[:cut]), _small_product(factors[cut:])
    dtype = index_type(entries)

    def place(columns: Integers) -> NDArray[Any]:
        """The part of the index that these digits make up."""
        return (columns % wrapped * (size // wrapped) + columns // wrapped).astype(dtype)

    data, indices = np.empty(entries), np.empty(entries, dtype=dtype)
    indptr = np.zeros(size + 1, dtype=dtype)
    first_columns = place(first.indices.astype(np.int64) * second.shape[0])
    row = entry = 0
    # The wrapped axis leads, so the rows come in one run for each of its values.
    for part in (second[digit::wrapped] for digit in range(wrapped)):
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
