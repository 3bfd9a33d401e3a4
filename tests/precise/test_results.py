import copy
import itertools
import operator
import pickle
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest

from spectral import exact, precise

QUENCH = {"rho": "1/3", "mu_left": -0.2, "mu_right": 0.2}
MINUS_14_OVER_135 = "-0.1" + "037" * 16 + "0"


def everything(digits=40):
    return [
        precise.profile(3, 50, **QUENCH, digits=digits),
        precise.kernel(10**14, 10**15, rho="1/3", digits=digits),
        precise.asymptotic_profile(3, 50, **QUENCH, order=2, digits=digits),
        precise.gamma_from_band(rho=0.3, digits=digits),
        *precise.bands(2, rho="1/3", digits=digits),
    ]


def test_printing_keeps_the_digits():
    f = precise.profile(0, 2, **QUENCH)
    assert isinstance(f, mpmath.mpf)
    assert str(f) == f"{f}" == f"{f:>10}" == f"{f:60}".lstrip() == MINUS_14_OVER_135
    assert repr(f) == f"mpf('{MINUS_14_OVER_135}')"


def test_more_digits_than_python_prints_of_an_integer():
    f = precise.profile(0, 2, **QUENCH, digits=5000)
    assert str(f) == str(pickle.loads(pickle.dumps(f))) == "-0.1" + "037" * 1666 + "0"


def test_complex_numbers_and_their_parts_keep_the_digits():
    first, second = precise.bands(2, rho="1/3")
    assert isinstance(first, mpmath.mpc)
    assert len(str(second.imag)) == 52
    assert f"{first}" == f"({first.real} - {second.imag}j)"
    assert repr(second) == f"mpc(real='{first.real}', imag='{second.imag}')"


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
)
def test_copies_keep_the_digits(duplicate):
    for value in everything():
        with mpmath.workdps(15):
            twin = duplicate(value)
        assert (twin, str(twin), hash(twin)) == (value, str(value), hash(value))


def test_arithmetic_follows_the_callers_precision():
    f, band = precise.profile(0, 2, **QUENCH), precise.bands(2, rho="1/3")[0]
    with mpmath.workdps(10):
        assert str(f + 0) == "-0.1037037037"
        for total in band + 1, mpmath.mpf(1) + band, copy.deepcopy(mpmath.mpf(1) + band):
            assert str(total) == "(0.9261569615 - 0.3250512525j)"
    with mpmath.workdps(50):
        assert abs(135 * f + 14) < 1e-48


@pytest.mark.parametrize("dps", [2, 300])
def test_callers_precision_neither_matters_nor_changes(dps):
    expected, interval_bits = repr(everything()), mpmath.iv.prec
    with mpmath.workdps(dps):
        assert repr(everything()) == expected
        assert (mpmath.mp.dps, mpmath.iv.prec) == (dps, interval_bits)


def test_threads_do_not_disturb_each_other():
    digits = [5, 60, 20, 90] * 3
    expected = [repr(everything(n)) for n in digits]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(map(repr, pool.map(everything, digits))) == expected
    finally:
        sys.setswitchinterval(interval)


def test_whatever_arithmetic_makes_can_be_pickled():
    f, band = precise.profile(0, 2, **QUENCH), precise.bands(2, rho="1/4")[0]
    others = [1, 0.5, 2j, mpmath.mpf(3), mpmath.mpc(1, 2), f, band]
    operations = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
    with mpmath.workdps(40):
        results = [
            operation(*pair)
            for operation, ours, other in itertools.product(operations, (f, band), others)
            for pair in ((ours, other), (other, ours))
        ]
        results += [-band, +f, abs(band), band.conjugate(), mpmath.sqrt(band), (1 - band).real]
        for result in results:
            assert +pickle.loads(pickle.dumps(result)) == +copy.deepcopy(result) == +result


def test_the_statistics_module_takes_the_results():
    values = precise.profile([1, 2], 2, **QUENCH)
    fractions = exact.profile([1, 2], 2, **QUENCH)
    with mpmath.workdps(45):
        for summary in (statistics.mean, statistics.median, statistics.variance):
            assert abs(summary(values) - mpmath.mpmathify(summary(fractions))) < 1e-44


def test_calling_the_type_of_a_result_converts_as_mpmath_does():
    f, band = precise.profile(0, 2, **QUENCH), precise.bands(2, rho="1/4")[0]
    assert [type(f)(), type(f)("0.5"), type(band)(1, 2), type(band)(band)] == [
        0,
        0.5,
        1 + 2j,
        +band,
    ]
