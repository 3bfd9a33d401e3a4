import math
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

QUENCH = "profile --rho 1/3 --mu-left -1/5 --mu-right 1/5"
JUNCTION = "profile --rho-left 0.6 --rho-right 0.2 --mu-left 0.3 --mu-right -0.2"
AT_TWO = [Fraction(n, 135) for n in (-54, -38, -14, 14, 38, 54)]


def column(rows, name, kind=float):
    return [kind(row[name]) for row in rows]


@pytest.mark.parametrize(
    ("route", "error"),
    [("", 1e-15), ("--method fourier", 1e-15), ("--exact", 0), ("--digits 40", 1e-40)],
)
def test_every_route_gives_the_known_cells(cli, route, error):
    rows = cli(f"{QUENCH} -t 2 --x-min -2 --x-max 3 {route}").rows
    assert list(rows[0]) == ["t", "x", "f", "erf"]
    assert column(rows, "x", int) == [-2, -1, 0, 1, 2, 3]
    assert (
        max(abs(f - known) for f, known in zip(column(rows, "f", Fraction), AT_TWO, strict=True))
        <= error
    )
    assert column(rows, "erf") == pytest.approx([0.4 * math.erf(x / 2) for x in range(-2, 4)])


@pytest.mark.parametrize("rho", ["1e-9", "0.001", "1/3", "0.999", "1"])
@pytest.mark.parametrize("t", [0, 1, 1000, 10**15])
def test_by_default_the_whole_front_and_little_else_is_shown(cli, rho, t):
    f = column(cli(f"profile --rho {rho} --mu-left 0 --mu-right {rho} -t {t}").rows, "f")
    share = [value / float(2 * Fraction(rho)) for value in f]
    assert len(share) <= 201
    assert (share[0], share[-1]) == pytest.approx((0, 1), abs=1e-4)
    assert sum(not 1e-9 < value < 1 - 1e-9 for value in share) <= 4


def test_times_repeat_and_cells_can_be_chosen(cli):
    rows = cli(f"{QUENCH} -t 0 -t 1e15 --x-min -4 --x-max 5 --x-step 4").rows
    assert [(row["t"], row["x"]) for row in rows] == [
        (t, x) for t in ("0", "1000000000000000") for x in ("-4", "0", "4")
    ]
    assert column(rows[:3], "f") == column(rows[:3], "erf") == [-0.4, -0.4, 0.4]


def test_fractions_print_past_pythons_limit_on_digits(cli):
    (row,) = cli(f"{QUENCH} -t 5000 --x-min 0 --x-max 0 --exact").rows
    numerator, denominator = map(Decimal, row["f"].split("/"))
    assert len(str(denominator)) > 4300 >= sys.get_int_max_str_digits()
    (close,) = column(cli(f"{QUENCH} -t 5000 --x-min 0 --x-max 0").rows, "f")
    assert float(numerator / denominator) == pytest.approx(close)


def test_the_length_of_all_fractions_together_is_limited(cli):
    line = "profile --rho 1/2 --mu-left 1e-3000 --mu-right 0 -t 1 --exact --x-max 0"
    assert cli(f"{line} --x-min -40").status == 0
    assert "use --digits" in cli(f"{line} --x-min -40000").refusal


@pytest.mark.parametrize("physics", [QUENCH, JUNCTION, f"{JUNCTION} --tunnelling 0.4"])
def test_a_simulation_agrees_and_repeats(cli, physics):
    line = f"{physics} -t 3 -t 6 --samples 20000 --seed 1"
    rows, exact = cli(line).rows, cli(f"{physics} -t 3 -t 6 --exact").rows
    assert rows == cli(f"{line} --workers 2").rows != cli(f"{line}1").rows
    for row, f in zip(rows, column(exact, "f", Fraction), strict=True):
        assert abs(float(row["f"]) - f) < 5 * float(row["stderr"]) < 0.05


def test_a_junction_shows_its_front_and_both_steps(cli):
    rows = cli(f"{JUNCTION} -t 1e12").rows
    f = dict(zip(column(rows, "x", int), column(rows, "f"), strict=True))
    assert list(rows[0]) == ["t", "x", "f"]
    edges = [f[x] for x in (-(10**12), 1 - 10**12, 10**12, 10**12 + 1)]
    assert edges == pytest.approx([0.6, 0.4, -0.8, -0.4])
    assert sum(abs(x - 5e11) < 1e7 and -0.79 < value < 0.39 for x, value in f.items()) > 30


@pytest.mark.parametrize("line", [f"{QUENCH} --scaled --digits 5", f"{JUNCTION} --samples 64"])
def test_pictures(cli, line):
    assert cli(f"{line} -t 4 -t 9 --plot f.svg --output f.csv").out == ""
    assert "t = 9" in Path("f.svg").read_text()
    assert Path("f.csv").read_text().startswith("t,x,f")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("profile --rho 1/4 --mu-left -0.36 --mu-right 0.16 -t 9", "limits are 2μ"),
        ("profile --rho-left 0.3 --mu-left 0 --mu-right 0 -t 9", "both --rho-left and --rho-right"),
        (f"{QUENCH} -t 2.5", "whole number"),
        (f"{QUENCH} -t 1e16", "limit of 10^15"),
        (f"{QUENCH} -t 1e9 --exact", "limit"),
        (f"{QUENCH} -t 9 --digits 0", "digits"),
        (f"{QUENCH} -t 9 --digits 1e6", "limit"),
        (f"{QUENCH} -t 9 --exact --digits 9", "--exact and --digits"),
        (f"{QUENCH} -t 9 --seed 1", "--samples"),
        (f"{QUENCH} -t 9 --scaled", "--plot"),
        (f"{QUENCH} -t 0 --scaled --plot a.png", "t = 0"),
        (f"{QUENCH} -t 9 --x-min 3 --x-max 2", "no cells"),
        (f"{QUENCH} -t 9 --x-min -1e12", "--x-step"),
        (f"{JUNCTION} -t 9 --rho 0.3", "given twice"),
        (f"{JUNCTION} -t 9 --digits 9", "use --exact"),
        (f"{JUNCTION} -t 9 --method fourier", "use --exact"),
        (f"{JUNCTION.replace('-0.2', '0.3')} -t 9", "rho_right"),
    ],
)
def test_refusals(cli, line, cause):
    assert cause in cli(line).refusal
