"""The conserved densities, and the charges and modes in states that are not uniform."""

import numpy as np
import pytest

import spectral
from spectral import Gate, ProductState, truncated_propagator
from tests.bloch.truncated.models import ALL, six_vertex

HARD_CORE = ["s0 + s1", "[s0 = 0]", "[s1 = 0]", "[s0 = 0][s2 = 0]", "[s1 = 0][s3 = 0]"]
WITH_CHARGES = [
    "0 2 1 3",
    "3 1 2 0",
    "0 2 1 6 4 7 8 5 3",
    "0 3 5 8 4 6 2 7 1",
    "0 3 2 1 6 7 4 5 8",
    "0 1 2 3 4 5 7 6 8",
    "0 3 1 2",
    "0 5 8 7 6 1 2 3 4",
    "0 3 8 7 2 4 5 1 6",
    "0 4 8 12 1 5 6 7 2 10 9 11 3 13 15 14",
]


def words(support, gate=None, state=None):
    step = truncated_propagator(support=support, gate=gate, state=state)
    return [str(density) for density in step.conserved_densities()]


@pytest.mark.parametrize("tunnelling", [0, 0.4, 1 - 1e-10])
@pytest.mark.parametrize(
    ("rho", "mu"), [("2/3", 0), (0.3, 0.1), ((0.6, 0.3), 0), (1e-12, 0), (1 - 1e-12, 0.5)]
)
def test_the_hard_core_reads_the_same_in_every_state(rho, mu, tunnelling):
    assert words(3, Gate.hard_core(tunnelling), ProductState.from_density(rho, mu)) == HARD_CORE


def test_longer_charges_follow_the_short_ones():
    found = words(6)
    assert found[:5] == HARD_CORE
    assert sorted(found[5:]) == [
        "[s0 = 0][s2 = 0][s4 = 0]",
        "[s0 = 0][s4 = 0]",
        "[s1 = 0][s3 = 0][s5 = 0]",
        "[s1 = 0][s5 = 0]",
    ]


def test_digits_that_do_not_occur_are_left_out():
    assert words(3, *ALL["full"]) == ["s0 + s1"]
    assert words(1, *ALL["one-empty-lane"]) == ["s1", "[s1 = 0]"]
    assert words(4, *six_vertex()) == ["s0 + s1"]
    assert words(2, *ALL["stochastic-3"]) == []


def test_patterns_are_found_where_a_basis_of_words_is_long():
    assert words(2, Gate.from_permutation("1 0 3 2"))[0] == "[s0 ≠ s1]"
    glider = "[s0 = 0][s1 = 1][s2 = 1] − [s0 = 1][s1 = 0][s2 = 0]"
    assert glider in words(3, Gate.from_permutation("0 3 1 2"))


@pytest.mark.parametrize("rule", WITH_CHARGES)
def test_they_are_whole_independent_and_conserved_along_a_history(rule):
    gate = Gate.from_permutation(rule)
    step = truncated_propagator(support=3, gate=gate)
    densities = step.conserved_densities()
    assert len(densities) == len(step.conserved_charges()) > 0
    lowest = -(gate.local_dim == 3)
    start = np.random.default_rng(0).integers(lowest, lowest + gate.local_dim, (300, 14))
    before = np.array([density(start) for density in densities])
    after = np.array([density(spectral.evolve(start, 3, gate=gate)) for density in densities])
    assert np.array_equal(before, after)
    assert np.linalg.matrix_rank(before - before[:, :1]) == len(densities)
    assert not any("." in str(density) for density in densities)


def test_a_density_serves_as_the_observable_of_diffusion():
    step = truncated_propagator(support=3, gate=Gate.from_permutation("0 2 1 6 4 7 8 5 3"))
    (density,), (row,) = step.conserved_densities(), step.conserved_charges()
    assert step.diffusion_constant(density) == pytest.approx(step.diffusion_constant(row))
    assert step.diffusion_constant(density) == pytest.approx(step.modes().diffusion_constants[0])


@pytest.mark.parametrize("rho", [1e-4, 1e-12, 1 - 1e-12])
def test_a_rare_digit_makes_no_false_charge(rho):
    step = truncated_propagator(support=5, state=ProductState.from_density(rho))
    rows = step.conserved_charges()
    assert np.allclose(rows @ rows.T, np.eye(9), rtol=0, atol=1e-13)
    assert abs(step.matrix(0) @ rows.T - rows.T).max() < 1e-13
    assert step.diffusion_constant((1, 0, 0)) == np.inf


def test_rare_vacancies_leave_the_modes_of_the_hard_core():
    gate, state = Gate.hard_core(0.2), ProductState.from_density(1 - 1e-12)
    modes = truncated_propagator(support=2, gate=gate, state=state).modes()
    assert modes.velocities == pytest.approx([-1, 0, 1])
    assert modes.diffusion_constants == pytest.approx([0, 0.25, 0])


def test_a_gate_with_no_charge_has_no_modes():
    gate, state = ALL["stochastic-3"]
    assert truncated_propagator(support=2, gate=gate, state=state).modes().charges.shape == (0, 12)


@pytest.mark.parametrize("support", [1, 3])
@pytest.mark.parametrize("tunnelling", [0, 0.4])
def test_the_charge_drifts_between_two_densities(support, tunnelling):
    state, (a, b) = ProductState.from_density((0.6, 0.3)), np.array([0.6, 0.3]) * (1 - tunnelling)
    step = truncated_propagator(support=support, gate=Gate.hard_core(tunnelling), state=state)
    modes = step.modes()
    (charge,) = np.flatnonzero(abs(modes.velocities) < 0.99)
    assert modes.velocities[charge] == pytest.approx((a - b) / (a + b))
    expected = 4 * a * b * (2 - a - b) / (a + b) ** 3
    assert modes.diffusion_constants[charge] == pytest.approx(expected)
    assert step.diffusion_constant() == np.inf


def test_a_complex_mode_is_that_of_the_blocks():
    step = truncated_propagator(support=2, gate=Gate.from_permutation("0 3 2 1 6 7 4 5 8"))
    modes, dense = step.modes(), step.blocks().modes()
    assert np.allclose(modes.gammas + 1j * modes.dispersions, dense.gammas + 1j * dense.dispersions)
    assert abs(modes.gammas + 1j * modes.dispersions - (0.175 + 0.332j)).min() < 1e-3


def test_the_modes_of_a_pair_and_of_the_six_vertex_gate():
    gates, state = (Gate.hard_core(0.1), Gate.hard_core(0.5)), ProductState.from_density((0.6, 0.3))
    modes = truncated_propagator(support=2, gate=gates, state=state).modes()
    assert modes.velocities[1] == pytest.approx(1 / 3)
    assert modes.diffusion_constants[1] == pytest.approx(1.831, abs=5e-4)
    gate, state = six_vertex()
    found = [truncated_propagator(support=s, gate=gate, state=state).modes() for s in (1, 3, 5, 9)]
    assert [m.velocities[0] for m in found] == pytest.approx([0.2754717] * 4, abs=1e-7)
    assert (np.diff([m.diffusion_constants[0] for m in found]) > 0).all()
