"""The modes of the truncated propagator, with the search for its charges."""

import numpy as np

import spectral
from benchmarks.harness import Row, best_times

GATE = spectral.Gate.from_permutation((0, 2, 1, 6, 4, 7, 8, 5, 3))
K = 1e-3


def run():
    found = []

    def modes():
        found[:] = [spectral.truncated_propagator(support=10, gate=GATE).modes()]

    step = spectral.truncated_propagator(support=10, gate=GATE)
    operator = step.operator(K)
    vector = np.random.default_rng(1).standard_normal(2 * step.dimension).view(complex)
    ours, product = best_times(modes, lambda: operator @ vector, seconds=1, rounds=2)

    # The band itself, by the power method, must curve as the perturbation theory says.
    (mode,) = found
    (vector,) = mode.charges
    for _ in range(400):
        vector = operator @ vector
    band = np.vdot(vector, operator @ vector) / np.vdot(vector, vector)
    assert np.allclose(-np.log(abs(band)) / K**2, mode.gammas, rtol=1e-4, atol=0)
    assert np.allclose(-np.angle(band) / K, mode.velocities, rtol=0, atol=1e-4)
    yield Row("`.modes()` at support 10", ours, "one product", product, at_most=2000)
