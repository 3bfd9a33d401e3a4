import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import spectral
from spectral import exact, ring

STATES = [
    {"rho": 0.3},
    {"rho": 0.6, "mu": -0.25},
    {"rho": 0.3, "tunnelling": 0.4},
    {"rho": 0.8, "mu": 0.5, "tunnelling": 0.25},
    {"rho": 0.5, "mu": 0.5},
    {"rho": 0.7, "mu": 0.2, "tunnelling": 1},
    {"rho": 1, "mu": 0.5},
    {"rho": 0},
]


@pytest.mark.parametrize("physics", STATES, ids=str)
def test_charge_correlation_is_that_of_all_states_of_a_ring(physics):
    n, x, mu = 10, np.arange(-2, 3), physics.get("mu", 0)
    gate = spectral.Gate.hard_core(physics.get("tunnelling", 0))
    forward = ring.operator(n, gate=gate).T
    charges = np.array([ring.charge(n, cell % 5) for cell in x])
    weighted = ring.product_state(n, rho=physics["rho"], mu=mu) * charges[2]
    for t in range(3):
        expected = charges @ weighted - 4 * mu**2
        for time in (t, -t):
            assert_allclose(spectral.charge_correlation(x, time, **physics), expected, 0, 1e-13)
            fractions = exact.charge_correlation(x, time, **physics)
            assert_allclose(list(map(float, fractions)), expected, 0, 1e-13)
        weighted = forward @ weighted


@pytest.mark.parametrize("physics", STATES, ids=str)
@pytest.mark.parametrize("t", [0, 1, -7, 60])
def test_structure_factor_is_the_transform_of_the_exact_correlation(t, physics):
    x = np.arange(-61, 62)
    correlation = np.array(exact.charge_correlation(x, t, **physics), dtype=float)
    assert_allclose(spectral.charge_correlation(x, t, **physics), correlation, rtol=1e-11)
    k = np.append(np.arange(-40, 41) / 4, [math.pi, 2 * math.pi])
    transform = np.cos(np.outer(k, x)) @ correlation
    assert_allclose(spectral.structure_factor(k, t, **physics), transform, rtol=0, atol=1e-13)


def test_the_spikes_stay_on_the_light_cone_at_the_last_time():
    t = 10**15
    values = spectral.charge_correlation([-t - 1, -t, 1 - t, t - 1, t], -t, rho=0.5, mu=0.25)
    assert values.tolist() == [0, 1 / 16, 0, 0, 1 / 16]


def reference(k, t, rho, mu):
    """From the recurrence g_{t+1} = 2h·g_t − (1−2r)²·g_{t−1}, solved by its two roots."""
    k, rho, mu = map(mpmath.mpf, (k, rho, mu))
    h, first = rho**2 + (1 - rho) ** 2 * mpmath.cos(k), rho + (1 - rho) * mpmath.cos(k)
    root = mpmath.sqrt(h**2 - (1 - 2 * rho) ** 2) or mpmath.mpf("1e-45")
    g = sum((first - h + d) * (h + d) ** t / (2 * d) for d in (root, -root)).real
    return float(2 * (rho - mu**2 / rho) * g + 2 * mu**2 * (1 / rho - 1) * mpmath.cos(k * t))


@pytest.mark.parametrize(
    "rho", [1e-40, 1e-15, 1e-9, 1e-3, 1 / 3, 0.5 - 1e-9, 0.5, 0.5 + 1e-9, 0.9, 1 - 1e-15, 1]
)
def test_structure_factor_at_the_hardest_momenta_and_times(rho):
    exceptional = 2 * math.asin(rho / (1 - rho)) if rho < 0.5 else math.pi
    nearby = exceptional * np.array(
        [0.3, 1 - 1e-9, 1 - 2e-16, 1, 1 + 4e-16, 1 + 1e-6, 2.2, 2.3, 1e3]
    )
    huge = [1e15, 1e200, -1e290, 1e291, 6381956970095103 * 2.0**798, -1.79e308]
    others = [0, 5e-324, 3e-8, -1, 4, math.pi - 1e-8, math.pi, 2 * math.pi - exceptional]
    k = np.concatenate([nearby, huge, others])
    memory = 1 / max(min(rho, 1 - rho), 1e-15)  # The time in which (1−2r)^t dies out.
    times = np.minimum([0, 1, 2, memory // 3, 3 * memory // 1, 10**15], 10**15)
    with mpmath.workdps(140):
        expected = [[reference(one, int(t), rho, rho / 2) for one in k] for t in times]
    values = spectral.structure_factor(k, times[:, None], rho=rho, mu=rho / 2)
    assert_allclose(values, expected, rtol=0, atol=1e-14 * expected[0][0])


@pytest.mark.parametrize("k", [0.1, 2.0, -1e300])
def test_scalars_and_arrays_of_every_argument_agree(k):
    arguments = {"k": k, "t": 5, "rho": "1/5", "mu": 0.1, "tunnelling": 0.25}
    one = spectral.structure_factor(**arguments)
    assert type(one) is np.float64
    for name, value in arguments.items():
        many = spectral.structure_factor(**arguments | {name: [[value] * 300]})
        assert_allclose(many, np.full((1, 300), one), rtol=0, atol=1e-15)
        assert spectral.structure_factor(**arguments | {name: []}).shape == (0,)


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="k = inf"):
        spectral.structure_factor(math.inf, 1, rho=0.5)
    with pytest.raises(ValueError, match=r"t = 1\.5"):
        spectral.structure_factor(1, 1.5, rho=0.5)
    with pytest.raises(ValueError, match=r"x of shape .* mu of shape"):
        spectral.charge_correlation([0, 1], 1, rho=0.5, mu=[0, 0, 0])
