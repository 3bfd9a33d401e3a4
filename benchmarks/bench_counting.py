"""The distribution of the transferred charge, beside SciPy's binomials and a simulation."""

import time

import numpy as np
from scipy import signal, stats

import spectral
from benchmarks.harness import Row, best_times

T = 10**4


def pmf_by_mixtures(j, *, rho_left, rho_right, mu_left, mu_right):
    """The law of N by an FFT, and then a binomial for every N that has the parity of j."""
    counts, n = np.arange(T + 1), np.arange(-T, T + 1)
    forth, back = stats.binom.pmf(counts, T, rho_left), stats.binom.pmf(counts, T, rho_right)
    law = signal.fftconvolve(forth, back[::-1])
    plus = np.where(n > 0, 1 + mu_left / rho_left, 1 - mu_right / rho_right) / 2
    pmf = np.empty(j.size)
    for position, charge in enumerate(j):
        part = slice((charge + T) % 2, None, 2)
        size = abs(n[part])
        pmf[position] = law[part] @ stats.binom.pmf((size + charge) // 2, size, plus[part])
    return pmf


def compare(label, **sides):
    mean, variance = spectral.charge_transfer(T, **sides).cumulants(2)
    j = np.arange(round(mean - 5 * variance**0.5), round(mean + 5 * variance**0.5) + 1)

    def ours():
        return spectral.charge_transfer(T, **sides).pmf(j)

    def theirs():
        return pmf_by_mixtures(j, **sides)

    assert np.allclose(ours(), theirs(), rtol=1e-10, atol=1e-16)
    times = best_times(ours, theirs, rounds=2)
    job = f"The pmf within 5σ, t = 10⁴, {label}"
    return Row(job, times[0], "`binom` mixtures", times[1], times_faster=10)


def with_tunnelling():
    t, samples, j = 1000, 10**5, np.arange(-2000, 2001)
    junction = {"rho_left": 0.5, "rho_right": 0.5, "mu_left": -0.25, "mu_right": 0.25}
    junction["tunnelling"] = 0.3

    def ours():
        return spectral.charge_transfer(t, **junction).pmf(j)

    spectral.montecarlo.sample_charge_transfer(t, samples=1000, rng=0, **junction)  # It compiles.
    start = time.perf_counter()
    draws = spectral.montecarlo.sample_charge_transfer(t, samples=samples, rng=1, **junction)
    simulated = time.perf_counter() - start
    expected = samples * ours()
    seen = np.bincount(draws - j[0], minlength=j.size)
    assert (abs(seen - expected) <= 5 * np.sqrt(expected) + 3).all()
    job = "The whole pmf with tunnelling, t = 1000"
    return Row(job, best_times(ours)[0], "10⁵ simulated samples", simulated, times_faster=1)


def run():
    yield compare("zero bias", rho_left=0.5, rho_right=0.5, mu_left=0, mu_right=0)
    yield compare("with a current", rho_left=0.6, rho_right=0.3, mu_left=0.2, mu_right=-0.1)
    yield with_tunnelling()
