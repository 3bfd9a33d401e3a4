import io
import sys
from pathlib import Path

import numpy as np
import pytest

import spectral

QUENCH = {"rho": "1/3", "mu_left": "-1/5", "mu_right": "1/5"}
FLAGS = "--rho 1/3 --mu-left -1/5 --mu-right 1/5"
X = np.arange(-12, 14)
F = spectral.profile(X, 10, **QUENCH)


@pytest.fixture
def check(cli):
    def run(text, flags="-t 10", quench=FLAGS):
        Path("data.txt").write_text(text)
        return cli(f"check data.txt {quench} {flags}")

    return run


def table(f, form="%r", x=X, end=""):
    return "".join(f"{cell} {form % float(value)}{end}\n" for cell, value in zip(x, f, strict=True))


def test_a_pass_says_what_was_read(check):
    run = check("A title\n" + table(F))
    assert (run.status, run.err) == (0, "")
    assert run.out.startswith("PASSED: 26 of 26 values")
    assert run.out.endswith("is allowed.\nRead x, f from lines 2 to 27.\n")


def test_a_failure_names_the_mistake(check):
    run = check(table(F / 2, "%.6f"))
    assert (run.status, run.err) == (1, "")
    assert "Likely slip: charge per site" in run.out


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table(F).encode("utf-16"))))
    assert cli(f"check - -t 10 {FLAGS}").status == 0


@pytest.mark.parametrize("form", ["%g", "%.6f", "%.5e", "%14.5E"])
@pytest.mark.parametrize("cell", [-12, 0])
def test_six_digits_are_judged_to_six_digits(check, form, cell):
    assert check(table(F, form)).status == 0
    assert check(table(F + 2e-6 * (cell == X), form)).status == 1


def test_stripped_zeros_loosen_nothing(check):
    assert check(table(np.where(X == -9, -0.4, F), "%g")).status == 1


def test_short_values_pass_if_they_are_exact(check):
    flags = "--rho 0.5 --mu-left -0.2 --mu-right 0.2"
    assert check("-1 -0.4\n0 -0.2\n1 0.2\n2 0.4\n", "-t 1", flags).status == 0


@pytest.mark.parametrize("rho", [0.9, 0.99])
def test_few_digits_do_not_let_a_frozen_wall_pass(check, rho):
    flags = f"--rho {rho} --mu-left -0.2 --mu-right 0.2"
    assert "print more digits" in check("-1 -0.4\n0 -0.4\n1 0.4\n2 0.4\n", "-t 1", flags).refusal


def test_few_digits(check):
    for form, is_coarse in [("%.3f", False), ("%.1f", True)]:
        run = check(table(F, form))
        assert (run.status, "only to the few digits" in run.out) == (0, is_coarse)
        assert check(table(F + 0.1 * (X == 3), form)).status == 1
    assert check(table(0 * F, "%d")).status == 1
    equal = "--rho 0.5 --mu-left 0.01 --mu-right 0.01"
    assert "print more digits" in check(table(0 * F, "%.1f"), quench=equal).refusal


def test_cells_far_from_the_wall_prove_nothing(check):
    assert "cells at the wall" in check("-50 -0.400000\n50 0.400000\n").refusal


def test_single_precision_needs_atol(check):
    text = table(F.astype(np.float32))
    assert "raise atol" in check(text).out
    assert check(text, "-t 10 --atol 1e-7").status == 0


def test_statistics(check):
    noisy = F + 0.002 * np.random.default_rng(0).normal(size=X.size)
    assert check(table(noisy, end=" 0.00200"), "-t 10 --samples 1e5").status == 0
    assert check(table(noisy + 0.03, end=" 0.00200"), "-t 10 --samples 1e5").status == 1
    assert (
        check(table(noisy + 0.03, end=" 0.00200"), "-t 10 --samples 1e5 --alpha 1e-99").status == 0
    )
    assert "give stderr and samples" in check(table(noisy)).out
    assert "samples would do" in check(table(F, end=" 0.200"), "-t 10 --samples 10").refusal
    assert "more digits" in check(table(noisy, end=" 0.00"), "-t 10 --samples 1e5").refusal


def test_a_pass_admits_what_it_cannot_rule_out(check):
    run = check(table(F, end=" 0.0150"), "-t 10 --samples 3000")
    assert run.status == 0
    assert run.out.count("rule out this slip: the wall is one cell off.") == 1
    assert "mirrored" not in run.out


def test_every_row_is_judged_at_its_own_time(check):
    text = "x f t\n" + table(F, end=" 10") + "0 -14/135 2\n"
    assert check(text, "").status == 0
    assert "x = 0, t = 3" in check(text + "0 -14/135 3\n", "").out
    assert "line 28: t = 2 contradicts -t 10" in check(text).refusal


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("", "-t 1", "no data"),
        ("0 0.1\n1 nan\n", "-t 1", "line 2"),
        ("0 0.1\n", "", "with -t"),
        ("0 0.1\n", "-t 1.5", "whole number"),
        ("0 0.1\n", "-t 1 --samples 100", "needs a column stderr"),
        ("x f stderr\n0 0.1 0.1\n", "-t 1", "needs --samples"),
    ],
)
def test_refusals(check, text, flags, words):
    assert words in check(text, flags).refusal


@pytest.mark.parametrize("path", ["missing.csv", "."])
def test_a_file_that_cannot_be_read(cli, path):
    assert path in cli(f"check {path} -t 1 {FLAGS}").refusal


@pytest.mark.parametrize("table_format", ["csv", "table", "json"])
@pytest.mark.parametrize(
    "route", ["", "--exact", "--digits 5", "--digits 60", "--samples 20000 --seed 1"]
)
def test_the_output_of_profile_passes(cli, route, table_format):
    quench = "--rho 1/3 --mu-left 0 --mu-right 0.3 --tunnelling 0.1"
    made = cli(f"profile {quench} -t 0 -t 3 -t 40 {route} --format {table_format} --output out")
    assert made.status == 0, made.err
    samples = route.removesuffix(" --seed 1") if "--samples" in route else ""
    run = cli(f"check out {quench} {samples}")
    assert run.status == 0, run
    assert cli(f"check out {quench.replace('left 0', 'left 0.1')} {samples}").status == 1


@pytest.mark.parametrize("digits", [1, 2])
@pytest.mark.parametrize(
    ("quench", "t"),
    [
        (FLAGS, "7"),
        (FLAGS, "1e15"),
        ("--rho 1 --mu-left -1/3 --mu-right 1/7", "0"),
        ("--rho 1 --mu-left -1/3 --mu-right 1/7", "5"),
        ("--rho 0 --mu-left 0 --mu-right 0", "5"),
        ("--rho 1/2 --mu-left 1/15 --mu-right 1/15", "5"),
        ("--rho 1/2 --mu-left 0.49 --mu-right 0.49", "5"),  # 0.98 is printed as "1."
    ],
)
def test_the_output_of_profile_passes_with_few_digits(cli, quench, t, digits):
    cells = "--x-min -4e7 --x-max 4e7 --x-step 1e7" if t == "1e15" else ""
    assert cli(f"profile {quench} -t {t} {cells} --digits {digits} --output out").status == 0
    run = cli(f"check out {quench}")
    assert run.status == 0, run


@pytest.mark.parametrize("header", ["t f", "# t f", "# time charge", "# x stderr"])
def test_a_header_without_x_or_f_is_not_overruled(check, header):
    assert "line 1: the header" in check(f"{header}\n{table(F)}").refusal
    assert check(f"# mean charge\n# t 10\n{table(F)}").status == 0


def test_a_pass_admits_that_it_cannot_see_one_step_or_a_tenth_of_the_density(cli):
    quench = "--rho 1/3 --mu-left -0.2 --mu-right 0.2 -t 10 --samples 30000"
    assert cli(f"profile {quench} --seed 1 --output out").status == 0
    report = cli(f"check out {quench}").out
    assert "one step too many" in report
    assert "10% off" in report
    assert "mirrored" not in report


def test_blocks_are_judged_at_their_own_times(check):
    early = table(spectral.profile(X, 4, **QUENCH))
    text = f"# t = 4\n{early}\n# t = 10\n{table(F)}"
    assert "52 of 52 values agree" in check(text, "").out
    assert "line 2: t = 4 contradicts -t 10" in check(text).refusal
    assert "A cell comes again on line 28" in check(f"{early}\n{table(F)}").out


def test_one_stated_time_yields_to_the_option(check):
    assert "t = 10 is taken from line 1" in check(f"# t = 10\n{table(F)}", "").out
    assert check(f"# t = 20\n{table(F)}").status == 0
    assert "Line 1 states the time 10" in check(f"# t = 10\n{table(F)}", "-t 20").out


@pytest.mark.parametrize("first", ["0 1", "0.0 1.0", "13 2", "10 13"])
def test_a_first_line_that_counts_is_no_failure(check, first):
    text = f"{first}\n{table(F[X > 0], x=X[X > 0])}"
    assert "--skip 1" in check(text).refusal
    assert check(text, "-t 10 --skip 1").status == 0
    assert check(text, "-t 20").status == 1


def test_a_column_of_errors_by_another_name(check):
    text = "x f sigma\n" + table(F, end=" 0.00200")
    assert "--columns stderr=sigma" in check(text, "-t 10 --samples 1e5").refusal
    assert check(text, "-t 10 --samples 1e5 --columns stderr=sigma").status == 0


def test_an_error_that_no_charge_can_have_is_refused(check):
    text = table(F, end=" 0.00200") + "0 1.5 0.90000\n"
    assert "line 27: stderr = 0.9 is more than" in check(text, "-t 10 --samples 1e5").refusal


def test_batches(check):
    means = F + 0.002 * np.random.default_rng(0).normal(size=(10, X.size))
    errors = means.std(axis=0, ddof=1) / np.sqrt(10)
    flags = "-t 10 --samples 1e6 --batches 10"
    for factor, status in [(1, 0), (0.5, 1)]:
        rows = np.column_stack([X, factor * means.mean(axis=0), errors])
        text = "".join(f"{x} {f} {error}\n" for x, f, error in rows)
        assert check(text, flags).status == status
    assert "needs --samples" in check(text, "-t 10 --batches 10").refusal


@pytest.mark.parametrize("tunnelling", [0, 0.25])
def test_two_densities(check, tunnelling):
    sides = {"rho_left": 0.6, "rho_right": 0.3, "mu_left": 0.4, "mu_right": -0.2}
    text = table(spectral.junction_profile(X, 10, **sides, tunnelling=tunnelling))
    quench = f"--mu-left 0.4 --mu-right -0.2 --tunnelling {tunnelling} --rho-left 0.6"
    assert check(text, quench=f"{quench} --rho-right 0.3").status == 0
    assert check(text, quench=f"{quench} --rho-right 0.31").status == 1
    assert "both --rho-left and --rho-right" in check(text, quench=quench).refusal


@pytest.mark.parametrize("route", ["", "--exact", "--samples 20000 --seed 1"])
def test_the_output_of_profile_passes_with_two_densities(cli, route):
    quench = "--rho-left 0.6 --rho-right 0.3 --mu-left 0.4 --mu-right -0.2"
    assert cli(f"profile {quench} -t 3 -t 20 {route} --output out").status == 0
    samples = "--samples 20000" if "--samples" in route else ""
    run = cli(f"check out {quench} {samples}")
    assert run.status == 0, run
