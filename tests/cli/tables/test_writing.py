import json
import os
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from spectral.cli.files import replacing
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


def test_a_file_is_replaced_only_by_a_complete_one(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")

    def write_half():
        with replacing(path) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert (os.listdir(tmp_path), path.read_text()) == (["a.csv"], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_a_mode_survive(tmp_path):
    target, link = tmp_path / "a.csv", tmp_path / "link.csv"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_table({"x": [1]}, None, link)
    assert (link.is_symlink(), target.read_text()) == (True, "x\n1\n")
    assert Path(target).stat().st_mode & 0o777 == 0o600
