import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from spectral import Gate, ring


def test_a_pipe_gets_the_dimension_the_cycles_and_the_spectrum(cli):
    dimension, *rows = cli("ring -n 8").rows
    assert (dimension["quantity"], dimension["count"]) == ("dimension", "6561")
    cycles = {int(r["length"]): int(r["count"]) for r in rows if r["quantity"] == "cycles"}
    assert cycles == ring.cycle_counts(8)
    spectrum, rows = ring.spectrum(8), rows[len(cycles) :]
    assert tuple(Fraction(row["phase"]) for row in rows) == spectrum.phases
    assert tuple(int(row["count"]) for row in rows) == spectrum.multiplicities
    values = [complex(float(row["real"]), float(row["imag"])) for row in rows]
    assert np.array_equal(values, spectrum.eigenvalues)


def test_a_json_file_keeps_large_counts_exact(cli):
    assert cli("ring -n 36 --output ring.json").out == ""
    assert json.loads(Path("ring.json").read_text())[0]["count"] == str(3**36)


@pytest.mark.parametrize("tunnelling", ["0", "1/3", "1"])
def test_the_matrix_is_saved_for_scipy(cli, tunnelling):
    rows = cli(f"ring -n 6 --tunnelling {tunnelling} --output U.npz").rows
    assert (len(rows) == 1) == (tunnelling == "1/3")
    assert [path.name for path in Path().iterdir()] == ["U.npz"]
    expected = ring.propagator(6, gate=Gate.hard_core(tunnelling))
    assert (sparse.load_npz("U.npz") != expected).nnz == 0


def test_the_spectrum_is_drawn(cli):
    assert cli("ring -n 4 --plot spectrum.png").status == 0
    assert Path("spectrum.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-n 7", "n = 7 is odd"),
        ("-n 1e15", "limit of 2000"),
        ("-n 40 --output U.npz", "EiB"),
        ("-n 8 --output U.npz --max-bytes 1e4", "max_bytes"),
        ("-n 100 --max-bytes 1e8", "distinct eigenvalues"),
        ("-n 4 --tunnelling 0.3", "ring.Sector"),
        ("-n 4 --tunnelling 0.3 --output U.npz --plot U.png", "no exact spectrum"),
        ("-n 4 --output U.npz --plot U.doc", "no picture format"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_old_file(cli, arguments, cause):
    Path("U.npz").write_text("old")
    assert cause in cli(f"ring {arguments}").refusal
    assert Path("U.npz").read_text() == "old"
