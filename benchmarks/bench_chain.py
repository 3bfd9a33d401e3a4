"""The steady state of an open chain."""

import numpy as np
from scipy.sparse.linalg import eigs

from benchmarks.harness import Row, best_times, peak_memory
from spectral import Gate, ProductState, chain, steady_means
from spectral.common.memory import MAX_BYTES

ENDS = {"rho_left": 0.5, "rho_right": 0.5, "mu_left": 0.3, "mu_right": -0.1, "tunnelling": 0.3}
MODEL = {
    "left": ProductState.from_density(ENDS["rho_left"], ENDS["mu_left"]),
    "right": ProductState.from_density(ENDS["rho_right"], ENDS["mu_right"]),
    "gate": Gate.hard_core(ENDS["tunnelling"]),
}


def by_eigs(n):
    _, vectors = eigs(chain.propagator(n, **MODEL).T, k=1, v0=np.ones(3**n), tol=1e-13)
    return (vectors[:, 0] / vectors.sum()).real


def run():
    states = []
    ours = peak_memory(lambda: states.append(chain.steady_state(12, **MODEL)))
    plain = peak_memory(lambda: states.append(by_eigs(12)))
    assert abs(states.pop() - states.pop()).sum() < 1e-11
    job, baseline = "steady state of a chain at n = 12", "building U and calling `eigs`"
    times = best_times(lambda: chain.steady_state(12, **MODEL), lambda: by_eigs(12), rounds=2)
    yield Row(f"The {job}", times[0], baseline, times[1], times_faster=3)
    yield Row(f"Memory for the {job}", ours, baseline, plain, at_most=0.25, unit="bytes")

    peak = peak_memory(lambda: states.append(chain.steady_state(14, **MODEL)))
    _, plus, minus = states.pop().reshape(3**7, 3, -1).sum(axis=2).sum(axis=0)
    assert abs(plus - minus - steady_means(14, **ENDS).mu[7]) < 1e-12
    job = "Memory for the steady state at n = 14"
    yield Row(job, peak, "the default `max_bytes`", MAX_BYTES, at_most=1, unit="bytes")
