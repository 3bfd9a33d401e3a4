import numpy as np
import pytest

from spectral import Gate, ring, truncated_propagator
from tests.bloch.truncated.sample_gates import CHAOTIC, on_ring, random_mixture

ONE_SIDED = Gate.from_permutation((0, 1, 2, 3, 4, 5, 7, 6, 8))
NO_DENSE_MATRIX = 60_000
"""Too few bytes for the dense solver at support 3."""


@pytest.mark.parametrize("tunnelling", [0, 0.4])
def test_the_hard_core_has_its_known_numbers_of_charges(tunnelling):
    steps = [truncated_propagator(support=s, gate=Gate.hard_core(tunnelling)) for s in range(1, 6)]
    assert [len(step.conserved_charges()) for step in steps] == [3, 3, 5, 5, 9]


@pytest.mark.parametrize("gate", [Gate.hard_core(), Gate.hard_core(0.4), ONE_SIDED])
def test_each_row_summed_over_a_ring_is_conserved(gate):
    step, n = truncated_propagator(support=3, gate=gate), 8
    sums = [sum(on_ring(label, cell, n) for cell in range(n // 2)) for label in step.strings]
    charges = (step.conserved_charges() @ sums).T
    assert abs(ring.propagator(n, gate=gate) @ charges - charges).max() < 1e-12
    assert np.linalg.matrix_rank(charges) == charges.shape[1] >= 5


def test_rows_are_orthonormal_and_the_short_ones_do_not_depend_on_the_support():
    def densities(support):
        step = truncated_propagator(support=support)
        rows = step.conserved_charges()
        assert np.allclose(rows @ rows.T, np.eye(len(rows)), rtol=0, atol=1e-13)
        return [{step.strings[i]: round(row[i], 9) for i in np.flatnonzero(row)} for row in rows]

    assert densities(1) == densities(3)[:3]
    assert densities(3) == densities(5)[:5]


@pytest.mark.parametrize(
    "gate", [Gate.hard_core(0.4), ONE_SIDED, CHAOTIC, random_mixture(1), Gate(np.eye(9))]
)
def test_the_matrix_free_route_gives_the_same_rows(gate):
    dense = truncated_propagator(support=3, gate=gate).conserved_charges()
    rows = truncated_propagator(support=3, gate=gate, max_bytes=NO_DENSE_MATRIX).conserved_charges()
    assert rows.shape == dense.shape
    assert np.allclose(rows, dense, rtol=0, atol=1e-11)


@pytest.mark.parametrize("max_bytes", [NO_DENSE_MATRIX, 10**9])
def test_a_nearly_conserved_charge_is_never_counted(max_bytes):
    def charges(noise):
        gate = Gate((1 - noise) * Gate.hard_core().matrix + noise / 9)
        return truncated_propagator(support=3, gate=gate, max_bytes=max_bytes).conserved_charges()

    for noise in 1e-6, 1e-10, 1e-13:
        assert charges(noise).shape == (0, 36)
    assert charges(1e-16).shape == (5, 36)  # Rounding errors in a gate's matrix break nothing.


def test_too_many_charges_to_hold_are_refused_early():
    step = truncated_propagator(support=10, gate=Gate(np.eye(9)))
    with pytest.raises(MemoryError, match=r"null space of \d+ or more"):
        step.conserved_charges()
