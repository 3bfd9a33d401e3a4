"""The profile for two densities, beside the profile for one."""

import numpy as np

import spectral
from benchmarks.harness import Row, best_times

CHARGES = {"mu_left": -0.2, "mu_right": 0.2}


def compare(job, cells, t, tunnelling=0):
    """`cells` are counted from the front, which drifts if the densities differ."""
    physics = {**CHARGES, "tunnelling": tunnelling}

    def junction(x, rho_left, rho_right):
        return spectral.junction_profile(x, t, rho_left=rho_left, rho_right=rho_right, **physics)

    def profile():
        return spectral.profile(cells, t, rho=1 / 3, **physics)

    assert np.max(abs(junction(cells, 1 / 3, 1 / 3) - profile())) < 2e-14
    drifted = cells if np.size(cells) > 2 * t else cells + t // 5
    equal, unequal, baseline = best_times(
        lambda: junction(cells, 1 / 3, 1 / 3), lambda: junction(drifted, 0.4, 0.4 * 2 / 3), profile
    )
    return Row(f"`junction_profile`, {job}", max(equal, unequal), "`profile`", baseline, at_most=2)


def run():
    yield compare("one cell, t = 1000", 20, 1000)
    for t, label in ((10**3, "10³"), (10**15, "10¹⁵")):
        front = np.linspace(-4 * t**0.5, 4 * t**0.5, 1000).round()
        yield compare(f"1000 cells of the front, t = {label}", front, t)
    yield compare("the light cone, t = 10⁶", np.arange(-(10**6), 10**6 + 2), 10**6)
    yield compare("one cell, t = 1000, Γ = 0.3", 20, 1000, tunnelling=0.3)
    yield compare("1000 cells of the front, t = 10¹⁵, Γ = 0.3", front, 10**15, tunnelling=0.3)
