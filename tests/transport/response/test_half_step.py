import numpy as np
import pytest
from numpy.testing import assert_allclose

import spectral
from spectral import ring
from tests.transport import paths


def correlation(half, t):
    return half.overlap @ np.linalg.matrix_power(half.matrix, 2 * t) @ half.current


@pytest.mark.parametrize(("rho", "mu"), [(0.3, 0.1), (0.8, -0.7)])
def test_it_follows_from_the_gate_in_the_local_basis(rho, mu):
    n, size = 10, 7
    observables = paths.ladder_observables(size, n, rho)
    duals = np.array([paths.placed(s, 0, n, rho, dual=True) for s, _ in paths.ladder_strings(size)])
    within, across = ring.layers(n)
    current = within @ ring.current(n)  # The paper takes J between the two layers.

    half = spectral.current_half_step(size, rho=rho, mu=mu)
    # The last two observables would reach around the ring.
    images = ring.shift(n) @ (across @ observables[:-2].T)
    assert_allclose(half.matrix[:, :-2], duals @ images, rtol=0, atol=1e-13)
    assert_allclose(half.current, duals @ current, rtol=0, atol=1e-13)
    overlap = observables @ (current * ring.product_state(n, rho=rho, mu=mu)) / n
    assert_allclose(half.overlap, overlap, rtol=0, atol=1e-13)


@pytest.mark.parametrize("rho", [0, 0.2, 0.5, 0.9, 1])
def test_it_gives_the_correlation(rho):
    for t in range(6):
        for size, mu in [(3, 0), (4 * t + 3, 0.6 * rho), (40, -rho)]:
            half = spectral.current_half_step(size, rho=rho, mu=mu)
            expected = spectral.current_correlation(t, rho=rho, mu=mu)
            assert correlation(half, t) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("t", [1, 2, 3])
def test_a_shorter_ladder_does_not_do(t):
    half = spectral.current_half_step(4 * t, rho=0.3, mu=0.3)
    assert abs(correlation(half, t) - spectral.current_correlation(t, rho=0.3, mu=0.3)) > 1e-3


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="size = 2"):
        spectral.current_half_step(2, rho=0.5)
    with pytest.raises(MemoryError, match="size = 1000000 needs"):
        spectral.current_half_step(10**6, rho=0.5)
    with pytest.raises(MemoryError, match="max_bytes"):
        spectral.current_half_step(100, rho=0.5, max_bytes=1000)
    with pytest.raises(TypeError, match="one number"):
        spectral.current_half_step(rho=[0.5])
    with pytest.raises(ValueError, match="read-only"):
        spectral.current_half_step(rho=0.5).matrix[0, 0] = 1
