"""From the rule on 3^n states to the paper's blocks and its profile."""

from fractions import Fraction

import numpy as np
import pytest

import spectral
from spectral import Gate, ring


def one_charge_strings(n, rho, dual):
    labels = ["0" * site + "1" + "0" * (n - site - 1) for site in range(n)]
    return np.array([ring.basis_string(label, rho=rho, dual=dual) for label in labels])


@pytest.mark.parametrize("tunnelling", [0, 0.25, 1])
@pytest.mark.parametrize("rho", [0, 0.25, 0.875, 1])
def test_projecting_on_the_papers_strings_gives_exactly_its_blocks(rho, tunnelling):
    # With short binary fractions nothing is rounded, so the two sides are equal to the bit.
    step = ring.propagator(8, gate=Gate.hard_core(tunnelling))
    e = one_charge_strings(8, rho, dual=True)
    projected = one_charge_strings(8, rho, dual=False) @ (step.T @ e.T)
    blocks = spectral.blocks(rho=rho, tunnelling=tunnelling)
    assert np.array_equal(projected[2:4], np.hstack([blocks.c, blocks.a, blocks.b, 0 * blocks.a]))
    assert np.array_equal(projected, blocks.to_sparse(4).toarray())


@pytest.mark.parametrize("tunnelling", [0, 0.4])
@pytest.mark.parametrize("rho", [Fraction(1, 3), 0.9])
def test_the_ring_has_the_profile_until_its_second_wall_arrives(rho, tunnelling):
    n, gate = 12, Gate.hard_core(tunnelling)
    state = ring.product_state(n, rho=rho, mu=[-0.3] * 6 + [0.1] * 6)
    quench = {"rho": rho, "mu_left": -0.3, "mu_right": 0.1, "tunnelling": tunnelling}
    for cell in range(n // 2):
        arrival = min(cell + 1, n // 2 - cell)
        times = np.arange(arrival + 1)
        means = ring.expectation(ring.charge(n, cell), state, times, gate=gate)
        errors = abs(means - spectral.profile(cell - 2, times, **quench))
        assert errors[:-1].max() < 1e-14
        assert errors[-1] > 1e-7
