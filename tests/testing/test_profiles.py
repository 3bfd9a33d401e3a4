import re
import runpy
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import spectral
from spectral.testing import assert_profile

EXAMPLE = Path(__file__).parents[2] / "examples" / "test_my_simulator.py"
THIRD = {"rho": "1/3", "mu_left": "-1/5", "mu_right": "1/5"}
HALF = {"rho": 0.5, "mu_left": -0.4, "mu_right": 0.4}
X = np.arange(-2, 4)
F = np.array([-54, -38, -14, 14, 38, 54]) / 135  # For THIRD at t = 2.


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(EXAMPLE))


def judge_samples(x, charges, t, ddof=1, **options):
    stderr = charges.std(axis=0, ddof=ddof) / np.sqrt(len(charges))
    assert_profile(charges.mean(axis=0), x, t, stderr=stderr, samples=len(charges), **options)


def test_right_values_pass_in_any_form():
    fractions = [Fraction(n, 135) for n in (-54, -38, -14, 14, 38, 54)]
    for actual, x in [(F, X), (fractions, range(-2, 4)), (F[::-1], X[::-1].astype(np.int8))]:
        assert assert_profile(actual, x, 2, **THIRD) is None
    assert_profile([np.where(X <= 0, -0.4, 0.4), F], X, [[0], [2]], **THIRD)


def test_the_worst_cell_is_given():
    with pytest.raises(AssertionError, match=r"2 of 6 values.*\n.* x = 2, t = 2: got 0.2834815, "):
        assert_profile(F + np.array([1, 0, 0, 0, 2, 0]) / 1000, X, 2, **THIRD)


def test_atol_is_the_bound():
    assert_profile(F + 0.9e-12, X, 2, **THIRD)
    assert_profile(F.astype(np.float32), X, 2, atol=1e-7, **THIRD)
    with pytest.raises(AssertionError, match="raise atol"):
        assert_profile(F + 1.1e-12, X, 2, **THIRD)


def test_the_statistical_bound_is_that_of_maurer_and_pontil():
    # Their Theorem 4 for one side of a variable in [0, 1], which (q + 2)/4 is.
    n, delta, variance = 5000, 1e-3 / (2 * 6), 0.7 / 16
    bound = 4 * (
        np.sqrt(2 * variance * np.log(2 / delta) / n) + 7 * np.log(2 / delta) / (3 * (n - 1))
    )
    options = {"stderr": np.sqrt(0.7 / n), "samples": n, "alpha": 1e-3, **THIRD}
    assert_profile(F + bound, X, 2, **options)
    with pytest.raises(AssertionError):
        assert_profile(F - 1.001 * bound, X, 2, **options)


@pytest.mark.parametrize(("rho", "samples"), [(0.5, 2), (0.5, 10), (0.001, 300), (0.5, 300)])
@pytest.mark.parametrize("ddof", [0, 1])
def test_correct_runs_fail_less_often_than_alpha(example, rho, samples, ddof):
    quench, runs, failures = {"rho": rho, "mu_left": -0.8 * rho, "mu_right": rho}, 60, 0
    x, charges = example["simulate_quench"](3, runs * samples, np.random.default_rng(0), **quench)
    for run in np.split(charges, runs):
        try:
            with suppress(ValueError):
                judge_samples(x, run, 3, ddof, alpha=0.05, **quench)
        except AssertionError:
            failures += 1
    assert failures <= 0.05 * runs


@pytest.mark.parametrize("rho", [0.45, 0.5, 0.55])
def test_a_density_that_is_ten_percent_off_is_caught(rho):
    x = np.arange(-50, 52)
    run = spectral.montecarlo.profile(x, 50, **{**HALF, "rho": rho}, samples=10**5, rng=1)
    options = {"stderr": run.stderr, "samples": run.samples, **HALF}
    if rho == 0.5:
        assert_profile(run.mean, x, 50, **options)
    else:
        with pytest.raises(AssertionError, match=f"rho is about {str(rho)[:3]}"):
            assert_profile(run.mean, x, 50, **options)


@pytest.mark.parametrize(("rho", "samples"), [(0.5, 10), (0.5, 100), (0.01, 3), (0.01, 1000)])
def test_noisy_data_are_refused_with_a_number_of_samples_that_does(example, rho, samples):
    quench, rng = {"rho": rho, "mu_left": -0.8 * rho, "mu_right": rho}, np.random.default_rng(1)
    with pytest.raises(ValueError, match="a flat line would pass too") as caught:
        judge_samples(*example["simulate_quench"](2, samples, rng, **quench), 2, **quench)
    enough = int(re.search(r"(\d+) samples would do", str(caught.value))[1])
    judge_samples(*example["simulate_quench"](2, enough, rng, **quench), 2, **quench)
    with pytest.raises(ValueError, match="flat line"):
        judge_samples(*example["simulate_quench"](2, enough // 5, rng, **quench), 2, **quench)


@pytest.mark.parametrize(
    ("x", "options", "words"),
    [
        ([-40, -30, 30, 40], {}, "include the cells at the wall"),
        ([-9, 9], {"stderr": 0.003, "samples": 10**5}, "include the cells at the wall"),
        ([30], {}, "include the cells at the wall"),
        (X, {"atol": 1}, "atol = 1 is too large"),
        (X, {"stderr": 0.9, "samples": 10**5}, "if it is the standard deviation"),
        (X, {"stderr": 1e308, "samples": 10}, "no feasible number"),
        ([0, 0], {}, "flat in these cells"),
    ],
)
def test_a_pass_that_means_nothing_is_refused(x, options, words):
    with pytest.raises(ValueError, match=words):
        assert_profile(spectral.profile(x, 10, **HALF), x, 10, **HALF, **options)


@pytest.mark.parametrize(
    ("t", "changes"),
    [
        (0, {}),
        (9, {"rho": 1}),
        (9, {"mu_left": 0.4}),
        (9, {"rho": 0, "mu_left": 0, "mu_right": 0}),
        (2, {"tunnelling": 1}),
        (10**15, {}),
    ],
)
def test_edges_pass_and_fail(t, changes):
    quench = {**HALF, **changes}
    f = spectral.profile(X, t, **quench)
    assert_profile(f, X, t, **quench)
    with pytest.raises(AssertionError, match="1 of 6"):
        assert_profile(f + 0.01 * (X == 1), X, t, **quench)


def test_equal_sides_need_no_minimum_of_samples():
    quench = {"rho": 0.001, "mu_left": 0.001, "mu_right": 0.001}
    assert assert_profile(np.zeros(6), X, 2, stderr=0, samples=10, **quench) is None


def test_one_cell_at_a_time():
    for x, f in [*zip(X, F, strict=True), (1.7e308, 0.4)]:
        assert_profile(f, x, 2, **THIRD)
        with pytest.raises(AssertionError):
            assert_profile(f + 0.1, x, 2, **THIRD)
    assert_profile(F[2], 0, 2, stderr=1e-3, samples=10**6, **THIRD)
    with pytest.raises(ValueError, match="samples would do"):
        assert_profile(F[2], 0, 2, stderr=0.1, samples=100, **THIRD)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"actual": [], "x": []}, ValueError, "actual has 0 values"),
        ({"actual": np.broadcast_to(0.0, 10**7 + 1)}, ValueError, r"10\^7"),
        ({"actual": F * np.nan}, ValueError, "actual = nan"),
        ({"actual": F + 0j}, TypeError, "actual"),
        ({"actual": F[:, None]}, ValueError, "one value for each cell"),
        ({"actual": 0.0}, ValueError, "one value for each cell"),
        ({"x": X[1:]}, ValueError, "do not broadcast"),
        ({"x": X + 0.5}, ValueError, "whole number"),
        ({"t": -1}, ValueError, "t = -1"),
        ({"rho": [0.3, 0.4]}, TypeError, "one number"),
        ({"mu_left": 0.9}, ValueError, "mu_left"),
        ({"stderr": 0.1}, ValueError, "stderr needs samples"),
        ({"samples": 100}, ValueError, "needs stderr"),
        ({"stderr": -0.1, "samples": 100}, ValueError, "negative"),
        ({"stderr": np.nan, "samples": 100}, ValueError, "stderr = nan"),
        ({"stderr": 0.1, "samples": 1}, ValueError, "at least 2"),
        ({"atol": -1}, ValueError, "atol"),
        ({"atol": np.inf}, ValueError, "atol"),
        ({"alpha": 0}, ValueError, "alpha"),
        ({"alpha": 1}, ValueError, "alpha"),
    ],
)
def test_bad_arguments(changes, error, words):
    with pytest.raises(error, match=words):
        assert_profile(**{"actual": F, "x": X, "t": 2, **THIRD, **changes})


def test_the_example_passes_and_would_notice_a_mistake(example, monkeypatch):
    tests = [example["test_step"], example["test_quench"]]
    for test in tests:
        test()
    monkeypatch.setitem(tests[0].__globals__, "step", lambda charges: None)
    for test in tests:
        with pytest.raises(AssertionError, match=r"nothing (changes|has moved)"):
            test()


def test_only_the_core_is_imported():
    code = (
        "import sys, spectral.testing\n"
        "spectral.testing.assert_profile([0, 1], [0, 1], 0, rho=1, mu_left=0, mu_right=0.5)\n"
        "print({'pytest', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout == "set()\n"
