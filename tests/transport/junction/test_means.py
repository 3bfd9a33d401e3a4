import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import spectral
from spectral import evolve_means


def random_state(n, seed=0):
    """With some empty, full and fully charged sites."""
    rng = np.random.default_rng(seed)
    rho = rng.uniform(-0.1, 1.1, n).clip(0, 1)
    return rho, rho * rng.uniform(-1.2, 1.2, n).clip(-1, 1)


def brute_force(t, rho, mu, tunnelling):
    n = len(rho)
    forward = spectral.ring.operator(n, gate=spectral.Gate.hard_core(tunnelling)).T
    state = spectral.ring.product_state(n, rho=rho, mu=mu)
    for _ in range(t):
        state = forward @ state
    sites = np.array([state.reshape(3**site, 3, -1).sum(axis=(0, 2)) for site in range(n)])
    return sites[:, 1] + sites[:, 2], sites[:, 1] - sites[:, 2]


@pytest.mark.parametrize("tunnelling", [0, 0.4, 1])
@pytest.mark.parametrize("n", [2, 4, 6, 8, 10, 12])
def test_all_states_of_a_ring_up_to_the_limit(n, tunnelling):
    rho, mu = random_state(n, seed=n)
    means = evolve_means(n // 4, rho=rho, mu=mu, tunnelling=tunnelling)
    assert_allclose(means, brute_force(n // 4, rho, mu, tunnelling), rtol=0, atol=1e-13)


@pytest.mark.parametrize("n", [4, 6, 8, 10])
def test_one_step_past_the_limit_the_equations_fail(n):
    """They cannot tell a ring from its periodic repetition, but the automaton can."""
    rho = np.random.default_rng(n).uniform(0.3, 0.7, n)
    mu, t = rho * np.cos(np.arange(n) ** 2), n // 4 + 1
    _, unrolled = evolve_means(t, rho=np.tile(rho, 2), mu=np.tile(mu, 2))
    assert abs(unrolled[:n] - brute_force(t, rho, mu, 0)[1]).max() > 1e-3
    with pytest.raises(ValueError, match=f"n = {4 * t} sites"):
        evolve_means(t, rho=rho, mu=mu)


def test_a_configuration_follows_the_automaton():
    charges = np.random.default_rng(1).integers(-1, 2, 400)
    density, charge = evolve_means(range(101), rho=abs(charges), mu=charges)
    assert_array_equal(charge, spectral.history(charges, 100))
    assert_array_equal(density, abs(charge))


@pytest.mark.parametrize("rho", [1e-9, 1 / 3, 1 - 1e-9])
def test_a_step_gives_the_profile(rho):
    t, x = 1000, np.arange(-1999, 2001)
    mu = np.repeat(np.where(x > 0, rho, -rho), 2)
    _, charge = evolve_means(t, rho=rho, mu=mu, tunnelling=0.25)
    expected = spectral.site_profile(x, t, rho=rho, mu_left=-rho, mu_right=rho, tunnelling=0.25)
    assert_allclose(charge.reshape(-1, 2)[t:-t], expected[t:-t], rtol=0, atol=1e-14)


def test_two_densities_give_the_junction():
    t, x = 1000, np.arange(-1999, 2001)
    right = np.repeat(x > 0, 2)
    _, charge = evolve_means(t, rho=np.where(right, 0.2, 0.9), mu=np.where(right, 0.2, -0.5))
    f = spectral.junction_profile(x, t, rho_left=0.9, rho_right=0.2, mu_left=-0.5, mu_right=0.2)
    assert_allclose(charge.reshape(-1, 2).sum(axis=1)[t:-t], f[t:-t], rtol=0, atol=2e-16 * t)


def test_simulation():
    (rho, mu), t, samples = random_state(80), 20, 5000
    rng = np.random.default_rng(2)
    draws = rng.random((samples, rho.size))
    start = np.where(draws < (rho + mu) / 2, 1, np.where(draws < rho, -1, 0))
    end = spectral.evolve(start, t, gate=spectral.Gate.hard_core(0.3), rng=rng)
    density, charge = evolve_means(t, rho=rho, mu=mu, tunnelling=0.3)
    assert np.all(abs(end.mean(axis=0) - charge) <= 4.5 * np.sqrt(density / samples))


def test_charge_is_conserved_and_fits_the_density():
    rho, mu = random_state(2000)
    density, charge = evolve_means(500, rho=rho, mu=mu, tunnelling=0.1)
    assert charge.sum() == pytest.approx(mu.sum(), abs=1e-12)
    assert np.all(abs(charge) <= density)


def test_times_tunnellings_and_states_broadcast():
    rho, mu = random_state(16)
    t, tunnelling = np.array([4, 0, 2, 4]), np.array(["1/3", "1"])
    grid = evolve_means(t[:, None, None], rho=rho, mu=[mu, -mu / 2], tunnelling=tunnelling[:, None])
    assert np.shape(grid) == (2, 4, 2, 2, 16)
    for i, j, k in np.ndindex(4, 2, 2):
        one = evolve_means(t[i], rho=rho, mu=[mu, -mu / 2][k], tunnelling=tunnelling[j])
        assert_array_equal(np.array(grid)[:, i, j, k], one)
    assert np.shape(evolve_means([], rho=rho, mu=0)) == (2, 0, 16)
    assert np.shape(evolve_means(1, rho=np.empty((0, 4)), mu=0)) == (2, 0, 4)


def test_the_inputs_are_neither_changed_nor_returned():
    rho, mu = random_state(8)
    rho.flags.writeable = mu.flags.writeable = False
    density, charge = evolve_means(0, rho=rho, mu=mu)
    assert_array_equal([density, charge], [rho, mu])
    assert not np.shares_memory(density, rho)
    assert not np.shares_memory(charge, mu)


def test_memory_does_not_grow_with_time():
    rho, mu = random_state(4000)
    evolve_means(1, rho=rho, mu=mu)
    tracemalloc.start()
    evolve_means(1000, rho=rho, mu=mu)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * rho.nbytes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"t": -1}, "t = -1"),
        ({"t": 0.5}, "whole number"),
        ({"t": [1, 1e15]}, "past n/4"),
        ({"t": 1e300}, "limit"),
        ({"rho": 0.5}, "size of the ring"),
        ({"rho": [0.5] * 5}, "n = 5"),
        ({"rho": []}, "n = 0"),
        ({"mu": [0, 0]}, "do not broadcast"),
        ({"mu": [0, 0, 0.7, 0]}, "mu = 0.7"),
        ({"tunnelling": 2}, "tunnelling = 2"),
        ({"t": [0, 1], "tunnelling": [0, 0.5, 1]}, r"t of shape \(2,\) and tunnelling"),
        ({"t": 250_000, "rho": np.zeros(10**6)}, r"limit of 10\^11"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        evolve_means(**{"t": 1, "rho": [0.5] * 4, "mu": 0, **change})
