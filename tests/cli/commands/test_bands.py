import math
from pathlib import Path

import pytest


def test_the_zone_is_covered_from_end_to_end(cli):
    rows = cli("bands --rho 1/2 --tunnelling 1/2 --points 3").rows
    assert list(rows[0]) == ["k", "re_lambda1", "im_lambda1", "re_lambda2", "im_lambda2"]
    numbers = [float(value) for row in rows for value in row.values()]
    edge = [-0.5, 0, -0.5, 0]
    assert numbers == pytest.approx([-math.pi, *edge, 0, 1, 0, 0.25, 0, math.pi, *edge])


def test_chosen_momenta(cli):
    (row,) = cli("bands --rho 0 -k -1/2").rows
    assert float(row["im_lambda1"]) == pytest.approx(math.sin(0.5))
    assert "one of them" in cli("bands --rho 0 -k 1 --points 3").refusal


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_picture_comes_beside_the_table(cli, name, start):
    assert "±1.0471975512" in cli(f"bands --rho 1/3 --plot {name} --format table").out
    assert Path(name).read_bytes().startswith(start)


def test_the_table_fits_a_terminal_and_shows_no_rounding_errors(cli):
    table = cli("bands --rho 1/3 --format table").out
    assert max(map(len, table.splitlines())) <= 80
    assert "e-" not in table
