import tracemalloc

import numpy as np
import pytest

from spectral import ring
from tests.model.gates import GATES, SCRAMBLER, SPARSE, every_gate


@every_gate
@pytest.mark.parametrize("n", [2, 4, 6])
def test_the_operator_and_its_transpose_are_the_matrix(n, gate):
    matrix, operator = ring.propagator(n, gate=gate), ring.operator(n, gate=gate)
    block = np.random.default_rng(0).random((3**n, 2))
    block.flags.writeable = False
    for operand in (block, block[:, 0], block @ [1, 1j], np.int8(100 * block), np.float32(block)):
        for ours, exact in ((operator, matrix), (operator.T, matrix.T), (operator.H.T, matrix)):
            np.testing.assert_allclose(ours @ operand, exact @ operand, rtol=1e-13)
    np.testing.assert_allclose(operator.rmatvec(block[:, 0]), block[:, 0] @ matrix, rtol=1e-13)


@pytest.mark.parametrize(("name", "vectors"), [("scrambler", 1), ("tunnelling", 2)])
def test_a_product_takes_the_memory_of_its_vectors(name, vectors):
    vector = np.ones(3**12)
    tracemalloc.start()
    operator = ring.operator(12, gate=GATES[name])
    assert np.ptp(operator @ vector) < 1e-14
    assert np.ptp(operator.T @ vector) < 1e-14
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (vectors + 0.5) * vector.nbytes


def test_the_operator_refuses_nan():
    with pytest.raises(ValueError, match="not finite"):
        ring.operator(2) @ np.full(9, np.nan)


@pytest.mark.parametrize("gate", [SCRAMBLER, SPARSE])
def test_expectation_is_a_matrix_power_between_two_vectors(gate):
    observable, state = np.random.default_rng(0).random((2, 81))
    matrix = ring.propagator(4, gate=gate).toarray()
    exact = np.array([state @ np.linalg.matrix_power(matrix, t) @ observable for t in range(8)])
    times = np.array([[7, 0], [2, 7]])
    np.testing.assert_allclose(ring.expectation(observable, state, times, gate=gate), exact[times])
    one = ring.expectation(observable, state, 3, gate=gate)
    assert isinstance(one, float)
    assert one == pytest.approx(exact[3])
    assert ring.expectation(observable, state, [], gate=gate).shape == (0,)


@pytest.mark.parametrize(
    ("observable", "state", "t", "cause"),
    [
        (np.ones(27), np.ones(27), 1, r"observable has the shape \(27,\)"),
        ([], [], 1, "observable has the shape"),
        (np.ones(9), np.ones((9, 1)), 1, "state has the shape"),
        (np.ones(9), np.ones(81), 1, "2 sites and state to one of 4"),
        (np.ones(9), np.ones(9), -1, "t = -1"),
        (np.ones(9), np.ones(9), 1e15, "past the limit"),
        (np.full(9, 1e200), np.full(9, 1e200), 1, "largest double"),
    ],
)
def test_expectation_refuses_bad_input(observable, state, t, cause):
    with pytest.raises(ValueError, match=cause):
        ring.expectation(observable, state, t)
