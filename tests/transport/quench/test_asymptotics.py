from fractions import Fraction

import numpy as np
import pytest

import spectral
from spectral import precise

RATES = [1e-300, 1e-9, 0.3, 0.5, 0.9, 1 - 1e-9, 1 - Fraction(1, 10**40)]


def exactly(quench):
    return {name: Fraction(value) for name, value in quench.items()}


@pytest.mark.parametrize("rho", RATES)
@pytest.mark.parametrize("tunnelling", [0, 0.4, 1 - 1e-7])
def test_gamma_against_the_curvature_of_the_band(rho, tunnelling):
    medium = {"rho": rho, "tunnelling": tunnelling}
    measured = float(precise.gamma_from_band(**exactly(medium), digits=17))
    assert spectral.gamma(**medium) == pytest.approx(measured, rel=1e-15, abs=0)


def test_gamma_at_the_edges():
    assert spectral.gamma(rho=[0, -0.0, 5e-324, 1]).tolist() == [np.inf, np.inf, np.inf, 0]
    assert spectral.gamma(rho=0.5, tunnelling=1) == np.inf


@pytest.mark.parametrize("rho", RATES[1:])
def test_erf_against_many_digits(rho):
    xi = np.array([-25, -8, -1, -0.49, -1e-9, 0, 0.51, 3]) * 4 * np.sqrt(spectral.gamma(rho=rho))
    for left, tolerance in (-rho, {"atol": 1e-15, "rtol": 0}), (0, {"rtol": 1e-12}):
        quench = {"rho": rho, "mu_left": left, "mu_right": rho}
        truth = np.array(precise.erf_profile(xi, **exactly(quench), digits=17), dtype=float)
        np.testing.assert_allclose(spectral.erf_profile(xi, **quench), truth, **tolerance)


@pytest.mark.parametrize("rho", RATES[1:])
@pytest.mark.parametrize("t", [1, 1000, 10**15])
@pytest.mark.parametrize("order", [0, 1])
def test_corrected_erf_against_the_generated_series(rho, t, order):
    quench = {"rho": rho, "mu_left": -rho, "mu_right": rho / 2}
    x = np.round(np.array([-6, -2, -0.3, 1.2]) * np.sqrt(2 * spectral.gamma(rho=rho) * t))
    truth = precise.asymptotic_profile(x, t, **exactly(quench), order=order, digits=17)
    ours = spectral.asymptotic_profile(x, t, **quench, order=order)
    allowed = 1e-15 * (1 + order / float(rho * (1 - rho) * t))
    np.testing.assert_allclose(ours, np.array(truth, dtype=float), rtol=0, atol=allowed)


def test_limits_at_the_edges():
    charges = {"rho": 1, "mu_left": -0.25, "mu_right": 0.5, "tunnelling": [[0], [1]]}
    assert spectral.erf_profile([-1, 0, 1], **charges).tolist() == [[-0.5, 0.25, 1], [0.25] * 3]
    assert spectral.asymptotic_profile([0, 1], 7, **charges).tolist() == [[-0.5, 1], [0.25] * 2]
    assert spectral.asymptotic_profile([0, 1], 0, **charges).tolist() == [[-0.5, 1]] * 2
    charges["tunnelling"] = 0.5
    assert spectral.asymptotic_profile([0, 1], 0, **charges, order=1).tolist() == [-0.5, 1]


def test_extreme_arguments_give_numbers():
    x, t = np.array([-1e308, -1e160, 0, 1e9])[:, None, None], np.array([0, 1, 1e15])[:, None]
    quench = {"rho": 1, "mu_left": 0, "mu_right": 1, "tunnelling": [5e-324, 0.5, 1 - 1e-16]}
    assert np.isfinite(spectral.asymptotic_profile(x, t, **quench, order=1)).all()
    assert np.isfinite(spectral.erf_profile(x, **quench)).all()


def test_scalars_give_scalars():
    quench = {"rho": "1/3", "mu_left": 0, "mu_right": "1/5"}
    assert isinstance(spectral.gamma(rho="1/3"), float)
    assert isinstance(spectral.erf_profile(1, **quench), float)
    assert isinstance(spectral.asymptotic_profile(1, 5, **quench, order=1), float)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": 2}, "order = 2 is past the limit of 1: use precise.asymptotic_profile"),
        ({"order": 1, "rho": [0.5, 1]}, "= 1, where there is no diffusive limit"),
        ({"order": 1, "tunnelling": 1}, "= 0, where there is no diffusive limit"),
        ({"mu_left": -0.9}, "limits are 2μ"),
        ({"x": [1, 2, 3], "mu_right": [0, 0.1]}, "do not broadcast"),
    ],
)
def test_refusals(change, message):
    arguments = {"x": 1, "t": 5, "rho": 0.5, "mu_left": 0, "mu_right": 0.1, **change}
    with pytest.raises(ValueError, match=message):
        spectral.asymptotic_profile(**arguments)
