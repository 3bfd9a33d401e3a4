import pickle
import tracemalloc

import numpy as np
import pytest

from spectral import Gate, ProductState, chain
from tests.ring.models import all_digits, dense_gates, random_pair, random_state

SIDES = {"left": ProductState.from_density(0.5, 0.3), "right": ProductState.from_density(0.25)}


@pytest.mark.parametrize("kind", ["pp", "ps", "ss", "dd"])
@pytest.mark.parametrize(("d", "n"), [(2, 2), (2, 8), (3, 4), (3, 6), (4, 4), (16, 2)])
def test_a_step_is_two_layers_and_two_fresh_sites(d, n, kind):
    gate, rng, digits = random_pair(kind, d), np.random.default_rng(1), all_digits(n, d)
    left, right = random_state(d, rng), random_state(d, rng)
    exact = dense_gates(n, range(0, n, 2), gate[0]) @ dense_gates(n, range(1, n - 1, 2), gate[1])
    exact *= left.even[digits[:, 0]] * right.odd[digits[:, -1]]
    matrix = chain.propagator(n, left=left, right=right, gate=gate)
    assert matrix.nnz == np.count_nonzero(exact)
    assert abs(matrix.toarray() - exact).max() < 1e-15
    operator = chain.operator(n, left=left, right=right, gate=gate)
    vector = rng.random((d**n, 2)) @ [1, 1j]
    np.testing.assert_allclose(operator @ vector, exact @ vector, rtol=1e-13)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(operator.T)) @ vector, vector @ exact)


def test_the_memory_estimate_is_near_the_peak():
    tracemalloc.start()
    chain.propagator(10, **SIDES, gate=Gate.hard_core(0.3))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    chain.propagator(10, **SIDES, gate=Gate.hard_core(0.3), max_bytes=int(1.25 * peak))
    with pytest.raises(MemoryError):
        chain.propagator(10, **SIDES, gate=Gate.hard_core(0.3), max_bytes=int(0.9 * peak))
