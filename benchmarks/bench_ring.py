"""The propagator of a ring, its products and its cycles."""

from collections import Counter
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from benchmarks.harness import Row, best_times, peak_memory
from spectral import Gate, ring


def kronecker_propagator(n, gate):
    """One layer from Kronecker products, and the other from it by a shift."""
    factor = sparse.csr_array(gate.matrix)
    within = reduce(lambda a, b: sparse.kron(a, b, format="csr"), [factor] * (n // 2))
    size = 3**n
    rows = np.arange(size + 1, dtype=np.int32)
    shifted = rows[:-1].reshape(3, -1).T.ravel()
    shift = sparse.csr_array((np.ones(size), shifted, rows), shape=(size, size))
    return within @ (shift @ within @ shift.T.tocsr())


def fill_arrays(size):
    return np.full(size, 1.0), np.full(size, 1, np.int32), np.full(size + 1, 1, np.int32)


def graph_cycles(matrix):
    _, labels = connected_components(matrix, connection="strong")
    return dict(Counter(np.bincount(labels).tolist()))


def matrix_bytes(matrix):
    return matrix.data.nbytes + matrix.indices.nbytes + matrix.indptr.nbytes


def building():
    gate = Gate.hard_core()
    assert (ring.propagator(14) != kronecker_propagator(14, gate)).nnz == 0
    (kron,) = best_times(lambda: kronecker_propagator(14, gate), rounds=2)
    ours, fill = best_times(lambda: ring.propagator(14), lambda: fill_arrays(3**14))
    yield Row("U at n = 14", ours, "products of `scipy.sparse.kron`", kron, times_faster=30)
    yield Row("U at n = 14", ours, "filling three arrays of its size", fill, at_most=2)

    built = []
    peak = peak_memory(lambda: built.append(ring.propagator(16)))
    assert built[0].indices.dtype == built[0].indptr.dtype == np.int32
    size = matrix_bytes(built.pop())
    yield Row("Memory for U at n = 16", peak, "the matrix", size, at_most=1.25, unit="bytes")


def building_with_tunnelling(n):
    gate = Gate.hard_core(0.3)
    jobs = (lambda: ring.propagator(n, gate=gate), lambda: kronecker_propagator(n, gate))
    vector = np.random.default_rng(0).random(3**n)
    assert np.allclose(*(job() @ vector for job in jobs), rtol=1e-14, atol=0)
    ours, kron = best_times(*jobs)
    job = f"U at n = {n}, with tunnelling"
    yield Row(job, ours, "products of `scipy.sparse.kron`", kron, times_faster=3)


def products():
    gate = Gate.hard_core(0.3)
    vector = np.random.default_rng(0).random(3**14)
    small = vector[: 3**10]
    assert np.allclose(ring.operator(10, gate=gate) @ small, kronecker_propagator(10, gate) @ small)
    peak = peak_memory(lambda: ring.operator(14, gate=gate) @ vector)
    job = "Memory for U·v at n = 14, with tunnelling"
    yield Row(job, peak, "one vector", vector.nbytes, at_most=3, unit="bytes")


def cycles():
    matrix = ring.propagator(14)
    assert ring.cycle_counts(14) == graph_cycles(matrix)
    ours, graph = best_times(lambda: ring.cycle_counts(100), lambda: graph_cycles(matrix), rounds=2)
    yield Row("Cycles at n = 100", ours, "`scipy.sparse.csgraph` at n = 14", graph, times_faster=1)


def run():
    yield from building()
    yield from building_with_tunnelling(12)
    yield from building_with_tunnelling(14)
    yield from products()
    yield from cycles()
