"""Tables that other programs lay out in their own ways, and the options that name their parts."""

import numpy as np
import pytest

from spectral.cli.tables.reading.table import read_table

PROFILE = {"x": [-1, 0, 2], "f": [-0.25, 0.125, 0.5]}
ERRORS = {**PROFILE, "stderr": [0.01, 0.02, 0.03]}
ROWS = "-1 -0.25\n0 0.125\n2 0.5\n"
INDEXED = "0 -1 -0.25\n1 0 0.125\n2 2 0.5\n"
WITH_ERRORS = "-1,-0.25,0.01\n0,0.125,0.02\n2,0.5,0.03\n"


def columns(text, **options):
    return {name: values.tolist() for name, values in read_table(text, **options).values.items()}


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n" + ROWS,
        "0,1\n-1.0,-0.25\n0,1\n0.0,0.125\n2.0,0.5\n",
        ",0,1\n" + INDEXED.replace(" ", ","),
        "  0 1\n" + INDEXED,
        "  x f\n" + INDEXED,
        '"V1" "V2"\n"1" -1 -0.25\n"2" 0 0.125\n"3" 2 0.5\n',
        '"","V1","V2"\n' + INDEXED.replace(" ", ","),
        '"x","f"\n"a",-1,-0.25\n"b",0,0.125\n"c",2,0.5\n',
        "x f\n[cells] [e]\n" + ROWS,
        "x f\n(lattice cells) (1)\n" + ROWS,
        "x\tf\ncell\t\nrun A\trun A\n" + ROWS.replace(" ", "\t"),
        "x,0\n" + ROWS.replace(" ", ","),
        "  0 1 2\nx -1 0 2\nf -0.25 0.125 0.5\n",
        "x f_mean\n" + ROWS,
        "# x f\n" + ROWS.replace(" ", ", "),
        "# x, f\n" + ROWS.replace(" ", "; "),
        "-1 0 2\n-0.25 0.125 0.5\n",
        "f,-0.25,0.125,0.5\nx,-1,0,2\n",
        ",0,1,2\nx,-1,0,2\nf,-0.25,0.125,0.5\n",
        "0,1,2\n-1.0,0.0,2.0\n-0.25,0.125,0.5\n",
        '@version 50125\n@    s0 legend "run 1"\n@target G0.S0\n' + ROWS + "&\n",
        "-1-0.250\n 0 0.125\n 2 0.500\n",
        "x f\n-0.1E+01-0.25E+00\n 0.0E+00 0.125E+00\n 2. 0.5\n",
        "(-1+0j) (-0.25+1e-17j)\n(0+0j) (0.125-0j)\n(2+0j) (0.5+0j)\n",
        "(* Made by Export *)\n{{-1, -1/4},\n {0, 0.125`16.}, {2,\n 5.*^-1}}\n",
        '{{"f", "x"}, {-0.25, -1}, {0.125, 0}, {0.5, 2}}',
        "{-1, -0.25}\n{0, 0.125}\n{2, 0.5}\n",
        "[(-1, np.float64(-0.25)), (0, np.float64(0.125)), (2, np.float64(0.5))]",
        "[[-1.  -0.25 ]\n [ 0.   0.125]\n [ 2.   0.5  ]]",
        "[\n [\n  -1,\n  0,\n  2\n ],\n [-0.25, 0.125, 0.5]\n]",
        '{"rho": 0.5, "x": [-1, 0, 2], "seeds": [7], "f": [-0.25, 0.125, 0.5]}',
        '{"x": {"0": -1, "1": 0, "2": 2}, "f": {"2": 0.5, "0": -0.25, "1": 0.125}}',
        '{"0": {"0": -1, "1": 0, "2": 2}, "1": {"0": -0.25, "1": 0.125, "2": 0.5}}',
        '[{"0": -1, "1": -0.25}, {"0": 0, "1": 0.125}, {"0": 2, "1": 0.5}]',
        '{"0": {"x": -1, "f": -0.25}, "1": {"x": 0, "f": 0.125}, "2": {"x": 2, "f": 0.5}}',
        '{"columns": ["f", "x"], "index": [0, 1, 2], "data": [[-0.25, -1], [0.125, 0], [0.5, 2]]}',
        '{"schema": {"fields": [{"name": "x"}]}, "data": '
        '[{"x": -1, "f": -0.25}, {"x": 0, "f": 0.125}, {"x": 2, "f": 0.5}]}',
    ],
)
def test_one_profile(text):
    assert columns(text) == PROFILE


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n" + WITH_ERRORS,
        "x,0,1\n" + WITH_ERRORS,
        ",charge,charge\n,mean,sem\ncell,,\n" + WITH_ERRORS,
        ",mean,sem\nx,,\n" + WITH_ERRORS,
        "x,f,f\n,mean,sem\n" + WITH_ERRORS,
        "   mean  sem\nx\n" + WITH_ERRORS.replace(",", " "),
        "x,f,f_err\n" + WITH_ERRORS,
        "-1 0 2\n-0.25 0.125 0.5\n0.01 0.02 0.03\n",
    ],
)
def test_a_profile_with_errors(text):
    assert columns(text, has_stderr=True) == ERRORS


@pytest.mark.parametrize(
    "text",
    [
        "# t = 3\n0 0.1\n1 0.2\n\n\n# t = 6\n0 0.3\n1 0.4\n",
        "# steps = 9\n# Time: 3, rho = 0.5\nx,f\n0,0.1\n1,0.2\n# Time: 6\nx,f\n0,0.3\n1,0.4\n",
        '"t=3"\n0 0.1\n1 0.2\n"t=6"\n0 0.3\n1 0.4\n',
        "step 3\n0 0.1\n1 0.2\nstep 6\n0 0.3\n1 0.4\n",
        "# This is the profile at t=3.\n0 0.1\n1 0.2\n# cpu time 7\n# t=6.\n0 0.3\n1 0.4\n",
        '@ s0 legend "t = 3"\n@ s1 legend "t = 6"\n0 0.1\n1 0.2\n&\n0 0.3\n1 0.4\n&\n',
        "x,t=3,t=6\n0,0.1,0.3\n1,0.2,0.4\n",
        "x,f(t=3),f(t=6)\n0,0.1,0.3\n1,0.2,0.4\n",
        "# x f_t3 f_t6\n0 0.1 0.3\n1 0.2 0.4\n",
        "x,3,6\n0,0.1,0.3\n1,0.2,\n1,,0.4\n",
        ",f,f\nt,3,6\nx,,\n0,0.1,0.3\n1,0.2,0.4\n",
        "t,0,1\n3,0.1,0.2\n6,0.3,0.4\n",
        "x,0,1\nt=3,0.1,0.2\nt=6,0.3,0.4\n",
        ",,mean\nt,x,\n3,0,0.1\n3,1,0.2\n6,0,0.3\n6,1,0.4\n",
        '[{"t": 3, "x": [0, 1], "f": [0.1, 0.2]}, {"t": 6, "x": [0, 1], "f": [0.3, 0.4]}]',
    ],
)
def test_two_times(text):
    found = columns(text)
    rows = sorted(zip(found["t"], found["x"], found["f"], strict=True))
    assert rows == [(3, 0, 0.1), (3, 1, 0.2), (6, 0, 0.3), (6, 1, 0.4)]


def test_errors_for_each_time():
    found = columns("x,f(t=3),err(t=3),err(t=6),f(t=6)\n0,0.1,0.01,0.02,0.3\n", has_stderr=True)
    assert found == {"t": [3, 6], "x": [0, 0], "f": [0.1, 0.3], "stderr": [0.01, 0.02]}


def test_repeat_counts():
    assert columns("2*0\n1 0.5\n") == {"x": [0, 1], "f": [0, 0.5]}
    assert columns("t,x,f\n2*4,0.5\n3*0\n") == {"t": [4, 0], "x": [4, 0], "f": [0.5, 0]}


@pytest.mark.parametrize("x", [np.arange(-1500, 1500), np.arange(5)])
def test_a_line_may_hold_many_cells(x):
    text = "\n".join(" ".join(map(str, line)) for line in (x, (x + 1) / 1024))
    assert columns(text) == {"x": x.tolist(), "f": ((x + 1) / 1024).tolist()}


@pytest.mark.parametrize("text", ["0 1\n1 -1\n", "0 1\n1 0.5\n0 1\n", "# t=0\n0 1\n# t=1\n0 0.5\n"])
def test_a_row_that_looks_like_column_numbers_is_kept(text):
    assert columns(text)["f"][0] == 1


@pytest.mark.parametrize(
    ("text", "advice", "options"),
    [
        (INDEXED, "--columns -,x,f", {"columns": "-,x,f"}),
        (INDEXED, "--columns", {"columns": "f=3, x=2"}),
        ("n site f\n" + INDEXED, "--columns x=site", {"columns": "x=site"}),
        ("# n site Sz\n" + INDEXED, "--columns", {"columns": "x=site,f=sz"}),
        ("f x f\n" + INDEXED, "more than one .* --columns f=", {"columns": "f=3"}),
        ("t f\n" + ROWS, "--columns", {"columns": "x,f"}),
        ("-0.25 -1\n0.125 0\n0.5 2\n", "--columns", {"columns": "f,x"}),
        ("3\n" + ROWS, "--skip 1", {"skip": 1}),
        ("3 cells in all\n" + ROWS, "--skip 1", {"skip": 1}),
        ("# t n\n6 3\n" + INDEXED, "--skip 2.*--columns", {"skip": 2, "columns": "_,x,f"}),
        ("x f\ncell 1\n" + ROWS, "--skip 2", {"skip": 2}),
        ("x f stderr\n" + ROWS, "--skip 1", {"skip": 1}),
        pytest.param("#\n" * 1000 + ROWS, "--skip", {"skip": 1000}, id="preamble"),
        ('{"f": {"-1": -0.25, "0": 0.125, "2": 0.5}}', "--columns", {"columns": "x=key"}),
    ],
)
def test_a_refusal_names_the_option_that_cures_it(text, advice, options):
    with pytest.raises(ValueError, match=advice):
        read_table(text)
    assert columns(text, **options) == PROFILE


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (ROWS, {"columns": "x"}, "does not say which"),
        (ROWS, {"columns": "x,f,f"}, "does not say which"),
        (ROWS, {"columns": "y=1"}, "does not say which"),
        (ROWS, {"columns": "t,x,f,stderr"}, "there are 2 columns"),
        (ROWS, {"columns": "x=1,f=3"}, "a number from 1 to 2"),
        (ROWS, {"columns": "x=1,f=1"}, "of its own"),
        (ROWS, {"skip": 10**30}, "no data"),
        ("title\n0 0.5\n1 nan\n", {"skip": 1}, "line 3: "),
        ("0 0.5\n1 (0.5+0.1j)\n", {}, "line 2: .* complex"),
        ("0 0.1\n# t = 3\n0 0.3\n# t = 6\n", {}, "the first block has none"),
        ("x,f\n1,0,06\n2,0,18\n", {}, "too long"),
        ("3\nx\n", {}, "one column"),
        ("-1 0 2\n0.5 nan 0.5\n", {}, "line 2: f = .nan"),
        ("x,t=3,t=3\n0,0.1,0.2\n", {}, "--columns"),
        ("{{0, 0.1}, {1}}", {}, "too short"),
        ("{{0, 0.1}, {1, 0.2}", {}, "line 1: "),
        ('{"x": [0, 1], "f": [0.5]}', {}, "same rows"),
    ],
)
def test_refusals(text, options, words):
    with pytest.raises(ValueError, match=words):
        read_table(text, **options)


def test_columns_can_be_picked_from_a_log_of_mostly_words():
    text = "Starting\n" + "".join(
        f"x = {x} f = {f}\n" for x, f in zip(*PROFILE.values(), strict=True)
    )
    with pytest.raises(ValueError, match=r"line 2: .*--columns"):
        read_table(text)
    assert columns(text, columns="x=3,f=6") == PROFILE
