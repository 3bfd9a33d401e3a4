"""A CSR matrix whose rows of blocks are sums of shifted multiples of a few sparse blocks.

Block rows that hold the same blocks have their entries in the same order. That order is worked out
once, and each entry then costs one addition and one multiplication.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Floats, Integers
from spectral.numerics.tensors.csr import Matrix, index_type


class Terms(NamedTuple):
    """The terms of each block row in turn. Those of one row must not meet in an entry."""

    counts: NDArray[Any]
    """How many terms each block row has, which is at least one."""
    blocks: NDArray[Any]
    """For each term, the number of its block."""
    offsets: NDArray[Any]
    """What it adds to the block's columns."""
    weights: Floats
    """What it multiplies the block by."""


def from_block_rows(terms: Terms, stack: Matrix) -> Matrix:
    """The square matrix of these terms. `stack` has its width, and the blocks one below another."""
    size = stack.shape[1]
    height = size // len(terms.counts)
    lasts = stack.indptr[1:].astype(np.int64).reshape(-1, height)
    lengths = np.diff(stack.indptr).astype(np.int64).reshape(-1, height)
    bounds = np.concatenate(([0], terms.counts.cumsum(dtype=np.int64)))
    starts = np.concatenate(([0], lengths.sum(axis=1)[terms.blocks].cumsum()))[bounds]
    dtype = index_type(max(size, starts[-1]))
    offsets, stack_columns = terms.offsets.astype(dtype), stack.indices.astype(dtype)
    data, indices = np.empty(starts[-1]), np.empty(starts[-1], dtype)
    indptr = np.zeros(size + 1, dtype)

    for blocks, rows in _alike(terms.blocks, bounds):
        # A row of the result is that row of each of its blocks, end to end.
        sizes = lengths[blocks].T.ravel()
        ends, piece = sizes.cumsum(), np.arange(len(sizes)).repeat(sizes)
        entries = (lasts[blocks].T.ravel() - ends).take(piece)
        entries += np.arange(len(entries))
        columns, values = stack_columns.take(entries), stack.data.take(entries)
        owners = np.tile(np.arange(len(blocks)), height).take(piece)
        row_ends = ends[len(blocks) - 1 :: len(blocks)].astype(dtype)
        for row, start, first in np.column_stack([rows, starts[rows], bounds[rows]]).tolist():
            span, chosen = slice(start, start + len(entries)), slice(first, first + len(blocks))
            np.add(row_ends, start, out=indptr[1 + row * height : 1 + (row + 1) * height])
            run = indices[span]
            np.add(_spread(offsets[chosen], owners, run), columns, out=run)
            run = data[span]
            np.multiply(_spread(terms.weights[chosen], owners, run), values, out=run)
    return Matrix((data, indices, indptr), shape=(size, size))


def _alike(blocks: NDArray[Any], bounds: Integers) -> Iterator[tuple[Integers, Integers]]:
    """Each list of blocks that occurs, and the block rows that have it."""
    text, rows = blocks.astype(np.int64).tobytes(), defaultdict(list)
    for row, (start, stop) in enumerate(pairwise((8 * bounds).tolist())):
        rows[text[start:stop]].append(row)
    return ((np.frombuffer(key, np.int64), np.array(numbers)) for key, numbers in rows.items())


def _spread(numbers: NDArray[Any], owners: Integers, out: NDArray[Any]) -> NDArray[Any]:
    """From a number for each term to one for each entry. The default mode would copy `out`."""
    return numbers if len(numbers) == 1 else numbers.take(owners, out=out, mode="wrap")
