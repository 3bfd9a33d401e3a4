import json
from fractions import Fraction
from pathlib import Path

import pytest

from spectral import exact


def test_every_link_is_printed_and_the_convergence_is_drawn(cli):
    rows = cli("verify --rho 0.6 --tunnelling 1/7 --plot erf.svg").rows
    assert [row["result"] for row in rows] == ["ok"] * 11
    assert all(float(row["error"]) <= float(row["tolerance"]) for row in rows)
    assert "centred on the wall" in Path("erf.svg").read_text(encoding="utf-8")


def test_a_wrong_gamma_exits_with_1(cli, monkeypatch):
    monkeypatch.setattr(exact, "gamma", lambda **_: Fraction(1, 4) + Fraction(1, 10**45))
    run = cli("verify --rho 1/2 --format json")
    assert run.status == 1
    assert [row["result"] for row in json.loads(run.out)] == ["ok"] * 9 + ["FAILED"] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--rho 0", "no diffusive limit"),
        ("--rho 1", "no diffusive limit"),
        ("--rho 2", "from 0 to 1"),
        ("--rho 1e-40", "limit of t = 10^100"),
        ("--rho 1/3 --plot erf.txt", "names no picture format"),
    ],
)
def test_refusals(cli, arguments, message):
    assert message in cli(f"verify {arguments}").refusal
