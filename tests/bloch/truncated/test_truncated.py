import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import spectral
from spectral import Gate, ring, truncated_propagator
from tests.bloch.truncated.sample_gates import (
    CHAOTIC,
    LETTERS,
    on_ring,
    random_mixture,
    random_permutation,
)

GATES = [random_permutation(1), random_mixture(2)]


def projected_on_a_ring(step, k, n):
    """Move each string on a ring, and read off its overlaps with the strings of the cells."""
    within, across = ring.layers(n, gate=step.gate)
    # For a stochastic gate the product of the two is nearly dense.
    factors = [across, within] if n > 6 else [ring.propagator(n, gate=step.gate)]
    home = 1  # The cell where the light cone of a string does not wrap.
    moved = np.transpose([on_ring(label, home, n) for label in step.strings])
    for factor in factors:
        moved = factor @ moved
    for _ in range(n):  # The overlaps with all the 3^n strings, one site at a time
        moved = np.moveaxis(
            (LETTERS / 3 @ moved.reshape(3, -1)).reshape(3, -1, step.dimension), 0, 1
        )
    overlaps = moved.reshape(3**n, step.dimension)
    matrix = np.zeros((step.dimension,) * 2, complex)
    for row, label in enumerate(step.strings):
        for cell in range((n - len(label)) // 2 + 1):
            index = int(("00" * cell + label).ljust(n, "0"), 3)
            matrix[row] += np.exp(1j * k * (cell - home)) * overlaps[index]
    return matrix


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize(("support", "n"), [(1, 6), (2, 8), (3, 8)])
def test_matrix_is_the_projection_of_a_ring(gate, support, n):
    step = truncated_propagator(support=support, gate=gate)
    expected = projected_on_a_ring(step, 0.7, n)
    assert abs(step.matrix(0.7) - expected).max() < 1e-13
    assert abs(step.matrix(-0.7) - expected).max() > 0.01


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize("support", [2, 3, 4, 5, 6, 9, 10])
def test_a_smaller_support_is_a_corner_of_a_larger(gate, support):
    small, large = (truncated_propagator(support=s, gate=gate) for s in (support - 1, support))
    position = {label: row for row, label in enumerate(large.strings)}
    rows = [position[label] for label in small.strings]
    vector = np.zeros(large.dimension, complex)
    vector[rows] = np.random.default_rng(0).standard_normal(2 * len(rows)).view(complex)
    difference = (large.operator(2) @ vector)[rows] - small.operator(2) @ vector[rows]
    assert abs(difference).max() < 1e-13


def test_what_moves_right_has_the_eigenvalue_exp_minus_ik():
    step = truncated_propagator(support=1)
    assert list(spectral.evolve("+-++0+++")).index(0) == 6  # A vacancy on a left site moves right.
    diagonal = dict(zip(step.strings, np.diag(step.matrix(0.3)), strict=True))
    assert diagonal["2"] == pytest.approx(np.exp(-0.3j))
    assert diagonal["02"] == pytest.approx(np.exp(0.3j))


@pytest.mark.parametrize("tunnelling", [0, 0.4])
def test_the_charge_sector_of_the_hard_core_is_the_papers_symbol(tunnelling):
    step = truncated_propagator(support=1, gate=Gate.hard_core(tunnelling))
    symbol = spectral.blocks(rho="2/3", tunnelling=tunnelling).symbol(0.9)
    # The blocks move states, and the strings are observables.
    assert np.allclose(step.matrix(0.9)[::2, ::2], symbol.T, rtol=0, atol=1e-14)


@pytest.mark.parametrize("support", [1, 2, 3, 4])
def test_operator_and_its_adjoint_are_the_matrix(support):
    step = truncated_propagator(support=support, gate=GATES[1])
    operator, matrix, units = step.operator("-1/3"), step.matrix(-1 / 3), np.eye(step.dimension)
    assert np.allclose(operator @ units, matrix, rtol=0, atol=1e-14)
    assert np.allclose(operator.H @ units, matrix.conj().T, rtol=0, atol=1e-14)
    assert np.allclose(operator.T @ units.astype(np.int8)[1], matrix[1], rtol=0, atol=1e-14)


def test_a_product_at_support_10_takes_under_32_mib():
    truncated_propagator(support=1).operator(0)  # Loads SciPy.
    vector = np.ones(78732, complex)
    tracemalloc.start()
    truncated_propagator(support=10, gate=CHAOTIC).operator(0.3) @ vector
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 9 * vector.nbytes < 32 * 2**20


def test_threads_may_share_an_operator():
    operator = truncated_propagator(support=8, gate=GATES[1]).operator(0.3)
    vectors = np.random.default_rng(0).standard_normal((16, operator.shape[1]))
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(operator.matvec, vectors))
    assert np.array_equal(together, [operator @ vector for vector in vectors])


def test_momenta_broadcast_and_may_be_written_in_any_way():
    step = truncated_propagator(support=2, gate=GATES[0])
    assert np.array_equal(step.matrix([[0, "1/2"]])[0, 1], step.matrix(Fraction(1, 2)))
    assert np.array_equal(step.resonances([0, 0.5])[1], step.resonances(np.float32(0.5)))
    assert step.matrix([]).shape == (0, 12, 12)
    assert step.resonances([], 3).shape == (0, 3)


def test_it_pickles():
    step = truncated_propagator(support=2, gate=GATES[1])
    assert np.array_equal(pickle.loads(pickle.dumps(step)).matrix(1), step.matrix(1))


def test_a_gate_that_changes_the_uniform_state_is_refused():
    with pytest.raises(ValueError, match=r"does not keep the uniform state.*equilibrated"):
        truncated_propagator(support=2, gate=Gate(np.eye(9)[[0] * 9]))


@pytest.mark.parametrize(
    ("support", "size"), [(16, "7.697 GiB"), (100, r"10\^50 bytes"), ("1e4000", "limit of 1000")]
)
def test_a_support_past_the_memory_is_refused_with_its_size(support, size):
    with pytest.raises(MemoryError, match=size):
        truncated_propagator(support=support)


@pytest.mark.parametrize(
    "call",
    [
        lambda step: step.matrix(0),
        lambda step: step.resonances(0),
        lambda step: step.conserved_charges(),
        lambda step: step.structure_factor(0, 1),
        lambda step: step.diffusion_constant(),
    ],
)
def test_each_method_keeps_to_max_bytes(call):
    with pytest.raises(MemoryError, match=r"support = 7.*needs .*iB.*max_bytes"):
        call(truncated_propagator(support=7, max_bytes=450_000))


@pytest.mark.parametrize("bad", [np.nan, np.inf, None, True, 1j, "x"])
def test_bad_numbers_are_refused_by_name(bad):
    step = truncated_propagator(support=1)
    for name, call in [
        ("support", lambda: truncated_propagator(support=bad)),
        ("max_bytes", lambda: truncated_propagator(support=1, max_bytes=bad)),
        ("k", lambda: step.matrix(bad)),
        ("k", lambda: step.operator(bad)),
        ("k", lambda: step.resonances(bad)),
        ("count", lambda: step.resonances(0, bad)),
        ("t", lambda: step.structure_factor(0, bad)),
        ("observable", lambda: step.structure_factor(0, 1, [0, 1, bad])),
        ("observable", lambda: step.diffusion_constant([bad] * 3)),
        ("x", lambda: step.correlation(bad, 1)),
        ("row", lambda: step.local_observable([bad] * 4)),
    ]:
        with pytest.raises((TypeError, ValueError), match=f"^{name} "):
            call()
