from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import spectral
from spectral.model.hard_core.parameters import read_rates


@given(st.floats(1e-100, 1), st.floats(1e-100, 1))
@example(0.625, 0.2)
@example(1 - 1e-9, 1e-12)
@example(0.5, 1e-30)
def test_each_rate_keeps_its_relative_accuracy(rho, tunnelling):
    r = Fraction(rho) * (1 - Fraction(tunnelling))
    expected = [float(r), float(1 - r), float(1 - 2 * r)]
    assert list(read_rates(rho, tunnelling)) == pytest.approx(expected, rel=1e-15, abs=0)


def test_text_is_not_rounded_before_the_rates_are_formed():
    assert read_rates("0." + "9" * 30, 0).p == 1e-30
    assert read_rates("5/8", "1/5").drift == 0


def test_a_mean_charge_has_room_for_rounding_and_no_more():
    assert spectral.profile(9, 1, rho=0.3, mu_left=0, mu_right=0.1 + 0.2) == 2 * (0.1 + 0.2)
    for rho, mu in [(0.3, 0.3 + 1e-14), (1e-20, 2e-20), (0, 1e-300)]:
        with pytest.raises(ValueError, match=r"breaks \|mu_right\| ≤ rho"):
            spectral.profile(9, 1, rho=rho, mu_left=0, mu_right=[0, mu])


@pytest.mark.parametrize("name", ["rho", "tunnelling"])
@pytest.mark.parametrize("value", [-1e-300, 1.5, "1.000000000000000000001", [0.5, 2]])
def test_a_probability_is_between_0_and_1(name, value):
    with pytest.raises(ValueError, match=f"^{name} = .* from 0 to 1"):
        spectral.gamma(**{"rho": 0.5, name: value})
