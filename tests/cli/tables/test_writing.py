import json
import sys
from fractions import Fraction

import numpy as np

from spectral.cli.tables.writing import write_table

COLUMNS = {"name": ["a,b", "c"], "x": np.array([-1, 10]), "f": [0.1 + 0.2, Fraction(-1, 3)]}


def test_a_pipe_gets_csv_with_all_digits(capsys):
    write_table(COLUMNS, None, None, notes=["for people"])
    assert capsys.readouterr().out == 'name,x,f\n"a,b",-1,0.30000000000000004\nc,10,-1/3\n'


def test_a_terminal_gets_an_aligned_table(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    write_table(COLUMNS, None, None, notes=["for people"])
    lines = ["# for people", "name   x     f", "a,b   -1   0.3", "c     10  -1/3"]
    assert capsys.readouterr().out.splitlines() == lines


def test_json_is_strict_and_loses_nothing(tmp_path):
    values = [np.float64(0.1), float("inf"), 2**53 + 1, Fraction(1, 3), np.True_, None]
    write_table({"v": values}, None, tmp_path / "a.json")
    rows = json.loads((tmp_path / "a.json").read_text())
    assert [row["v"] for row in rows] == [0.1, "inf", "9007199254740993", "1/3", True, None]
