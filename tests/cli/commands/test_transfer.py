from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

SIDES = "--rho-left 0.6 --rho-right 0.3 --mu-left 0.4 --mu-right -0.2 --tunnelling 0.3"
UNBIASED = "transfer --rho 1/2 --mu-left 0 --mu-right 0"


def column(rows, name):
    return np.array([Fraction(row[name]) for row in rows])


@pytest.mark.parametrize(("route", "error"), [("", 1e-15), ("--exact", 0)])
def test_one_step_moves_one_particle_at_most(cli, route, error):
    rows = cli(f"{UNBIASED} -t 0 -t 1 {route}").rows
    assert list(rows[0]) == ["t", "j", "probability"]
    assert [f"{row['t']}:{row['j']}" for row in rows] == ["0:0", "1:-1", "1:0", "1:1"]
    assert max(abs(4 * column(rows, "probability") - [4, 1, 2, 1])) <= error


def test_the_exact_mean_is_what_the_right_half_has_gained(cli):
    rows = cli(f"transfer {SIDES} -t 5 --exact").rows
    j, chances = column(rows, "j"), column(rows, "probability")
    mean, variance = column(cli(f"transfer {SIDES} -t 5 --exact --cumulants 2").rows, "cumulant")
    f = column(cli(f"profile {SIDES} -t 5 --exact --x-min 1 --x-max 6").rows, "f")
    assert (sum(chances), j @ chances, (j - mean) ** 2 @ chances) == (1, mean, variance)
    assert mean == sum(f + Fraction(2, 5))


@pytest.mark.parametrize(
    "line",
    [
        f"{UNBIASED} -t 1e4",
        f"transfer {SIDES} -t 100",
        "transfer --rho 1 --mu-left 1 --mu-right -1 --tunnelling 0.1 -t 100",
        "transfer --rho 1e-9 --mu-left 0 --mu-right 0 -t 10",
    ],
)
def test_by_default_only_negligible_tails_are_left_out(cli, line):
    chances = column(cli(line).rows, "probability").astype(float)
    assert chances.sum() == pytest.approx(1, abs=1e-11)
    assert min(chances[0], chances[-1]) >= 1e-15


@pytest.mark.parametrize(
    ("rows", "name"), [("--j-min -1 --j-max 6", "probability"), ("--cumulants 4", "cumulant")]
)
def test_a_simulation_agrees_and_repeats(cli, rows, name):
    line = f"transfer {SIDES} -t 6 {rows}"
    simulated = cli(f"{line} --samples 40000 --seed 1").rows
    assert simulated == cli(f"{line} --samples 40000 --seed 1 --workers 2").rows
    scores = (column(simulated, name) - column(cli(line).rows, name)) / column(simulated, "stderr")
    assert 0.3 < max(abs(scores)) < 4


def test_one_end_can_be_chosen(cli):
    assert list(column(cli(f"{UNBIASED} -t 2 --j-min 1").rows, "j")) == [1, 2]
    assert list(column(cli(f"{UNBIASED} -t 1 --j-max 2").rows, "j")) == [-1, 0, 1, 2]


@pytest.mark.parametrize("more", ["--log --samples 99", "--exact --cumulants 2"])
def test_pictures(cli, more):
    assert cli(f"transfer {SIDES} -t 0 -t 4 {more} --plot a.svg").rows
    assert all(words in Path("a.svg").read_text() for words in ("t = 4", "Gaussian"))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("-t 1e8", "limit of 10^7"),
        ("-t 1e5 --tunnelling 0.1", "earlier time"),
        ("-t 2 --rho-left 1", "given twice"),
        ("-t 2 --exact --samples 9", "--exact and --samples"),
        ("-t 2 --workers 2", "--samples"),
        ("-t 2 --log", "--plot"),
        ("-t 2 --cumulants 2 --j-max 1", "--cumulants does not go with --j-max"),
        ("-t 2 --cumulants 1e12", "limit"),
        ("-t 2 --cumulants 5 --samples 1000", "leave out --samples"),
        ("-t 2 --cumulants 2 --samples 10", "at least 500"),
        ("-t 2 --j-min 3", "from 3 to 2"),
        ("-t 2 --j-min -1e9", "10^6 rows"),
    ],
)
def test_refusals(cli, more, cause):
    assert cause in cli(f"{UNBIASED} {more}").refusal
