"""A caller's ``numpy.seterr(all="raise")`` changes no result."""

import numpy as np
import pytest

import spectral

QUENCH = {"mu_left": 0, "mu_right": 1e-200}
X, K = np.arange(-3000, 3000, 7), np.linspace(0, np.pi, 50)
CALLS = {
    "kernel": lambda rho: spectral.kernel(X, 3000, rho=rho),
    "log_kernel": lambda rho: spectral.log_kernel(X, 3000, rho=rho),
    "profile": lambda rho: spectral.profile(X, 3000, rho=rho, **QUENCH),
    "fourier": lambda rho: spectral.profile(X, 3000, rho=rho, **QUENCH, method="fourier"),
    "site_profile": lambda rho: spectral.site_profile(X, 3000, rho=rho, **QUENCH),
    "asymptotic": lambda rho: spectral.asymptotic_profile(X, 30, rho=rho, **QUENCH, order=1),
    "structure_factor": lambda rho: spectral.structure_factor(K, 3000, rho=rho, mu=1e-200),
    "charge_correlation": lambda rho: spectral.charge_correlation(X, 3000, rho=rho, mu=1e-200),
    "current_correlation": lambda rho: spectral.current_correlation(X, rho=rho, mu=1e-200),
    "relaxation_time": lambda rho: spectral.relaxation_time(10**6, rho_left=rho, rho_right=0.5),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("rho", [1e-200, 0.4, 0.9])
def test_harmless_underflows_do_not_raise(name, rho):
    expected = CALLS[name](rho)
    with np.errstate(all="raise"):
        np.testing.assert_array_equal(CALLS[name](rho), expected)
        assert np.geterr()["under"] == "raise"
