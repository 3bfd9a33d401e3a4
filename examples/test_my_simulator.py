"""A small simulator, and the pytest file that validates it. Run it with `pytest`."""

import numpy as np

from spectral.testing import assert_runs, assert_stepper


def step(charges):
    """One step of many rings at once, in place. The sites are on the last axis."""
    sites = charges.shape[-1]
    for first in (0, 1):
        left = np.arange(first, sites, 2)
        right = (left + 1) % sites
        a, b = charges[..., left], charges[..., right]
        swaps = (a == 0) | (b == 0)
        charges[..., left] = np.where(swaps, b, a)
        charges[..., right] = np.where(swaps, a, b)


def simulate_quench(t, samples, rng, *, rho, mu_left, mu_right):
    """The cells −t … t+1, and their charges after t steps with one row for each sample."""
    x = np.arange(-2 * t, 2 * t + 2)  # The ring's second wall gets t cells far from each end.
    mu = np.repeat(np.where(x <= 0, mu_left, mu_right), 2)
    draws = rng.random((samples, mu.size))
    charges = (draws < (rho + mu) / 2).astype(np.int8) - (draws >= 1 - (rho - mu) / 2)
    for _ in range(t):
        step(charges)
    measured = (-t <= x) & (x <= t + 1)
    return x[measured], (charges[:, 0::2] + charges[:, 1::2])[:, measured]


def test_step():
    assert_stepper(step, n=6)


def test_quench():
    quench = {"rho": 0.5, "mu_left": -0.4, "mu_right": 0.4}
    t, samples = 6, 40_000
    x, charges = simulate_quench(t, samples, np.random.default_rng(1), **quench)
    assert_runs(charges, x, t, **quench)


if __name__ == "__main__":
    test_step()
    test_quench()
    print("The simulator passes.")
