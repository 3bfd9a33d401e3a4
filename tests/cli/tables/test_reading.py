import io
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spectral.cli.tables import decoding
from spectral.cli.tables.reading.table import read_table

NO_NUMBERS = [
    "NaN",
    "-inf",
    "1e999999999",
    "1/0",
    "***",
    "1.#INF",
    "#N/A",
    "1_0",
    "4%",
    "1-100",
    "١",
]

fuzz = settings(max_examples=150, deadline=None, derandomize=True, database=None)


def read(content, **options):
    return read_table(
        decoding.to_text(bytearray(content.encode() if isinstance(content, str) else content)),
        **options,
    )


def columns(content, **options):
    return {name: values.tolist() for name, values in read(content, **options).values.items()}


@pytest.mark.parametrize(
    "content",
    [
        "x,f\n-1,-0.25\n2,0.001\n",
        "-1,-0.25\n2,0.001",
        "-1 , -0.25,\n2, .001,\n,,\n",
        "F;X\n-0,25;-1\n0,001;2\n",
        "-1;-0,25\n2;1,0E-3\n",
        "-1\t-0,25\n2\t\t0,001\n",
        "\t-1\t\t-0.25\n\t2\t0.001\n",
        "-1,0 -0,25\n2,0 0,001\n",
        'x,f\n-1,"-0,25"\n2,"0,001"\n',
        '"","x","f"\n"1",-1,-0.25\n"2",2,0.001\n',
        '"x" "f"\n-1 -0.25\n2 0.001\n',
        "\tx\tf\n0\t-1\t-0.25\n1\t2\t0.001\n",
        "run name\tx\tf\tnote\nfirst run\t-1\t-0.25\t\nfirst run\t2\t0.001\tfine\n",
        "# f x\n-2.5e-01 -1.0e+00\n1.0e-03 2.0e+00\n",
        "# f x\n-0.25,-1\n0.001,2\n",
        "# Columns: f, x\n# rho = 0.5\n-0.25 -1\n0.001 2\n",
        "# f against x\n-1 -0.25\n2 0.001\n",
        "% MATLAB\n-1 -0.25 # left\n\n! Fortran\n// C\n#2 0.5\n2 0.001 ! right\n",
        "Quench at t = 50, rho = 0.5\n\n-1 -0.25\n2 0.001\n",
        "My results\n-1 -0.25\n2 0.001\n",
        "2 runs of f and x\nrho,0.5\nx,f\n-1,-0.25\n2,0.001\n",
        "sep=;\nx;f\n-1;-0.25\n2;0.001\n",
        "x (cell),f(x,t)\n-1,-0.25\n2,0.001\n",
        "Cell  Charge\n----  ------\n  -1   -0.25\n   2   0.001\n",
        "| x | f |\n|---|---|\n| -1 | -0.25 |\n| 2 | 0.001 |\n",
        "x,f,mean\n-1,-0.25,7\nx,f,mean\n2,0.001,7\n",
        "   -1  -2.5D-1\n   +2  1.0d-3\n",
        "-1 -2.5*^-1\n2 1.0-003\n",
        "x f\n−1\xa0−1/4\n2 1/1000\n",
        "x,f\r-1,-0.25\r2,0.001\r",
        "\ufeffx,f\r\n-1,-0.25\r\n2,0.001\r\n\x1a",
        *("x\tf\r\n-1\t-0.25\r\n2\t0.001".encode(f"utf-{e}") for e in (16, 32, "16-le", "16-be")),
        "# µ = 0.2\n-1 -0.25\n2 0.001\n".encode("cp1252"),
        '[\n{"x": -1, "f": "-1/4", "erf": [1]},\n{"f": 1e-3, "x": 2, "erf": null}\n]\n',
        "```csv\nx,f\n-1,-0.25\n2,0.001\n```\n",
        '```json\n// A run\n[{"x": -1, "f": -0.25}, {"x": 2, "f": 0.001}]\n```\n',
        '{"X": -1, "F": -0.25}\n{"X": 2, "F": 0.001}\n',
    ],
)
def test_tables_as_people_save_them(content):
    assert columns(content) == {"x": [-1, 2], "f": [-0.25, 0.001]}


def test_all_columns():
    expected = {"t": [5], "x": [1], "f": [0.5], "stderr": [0.01]}
    assert columns("Std. Error,Time,erf,F,X\n0.01,5,9,0.5,1") == expected
    assert columns("1 0.5 0.01", has_stderr=True) == {"x": [1], "f": [0.5], "stderr": [0.01]}


def test_very_long_numbers():
    rows = f'x,f\n0,-{"3" * 200_000}/{"9" * 200_000}\n1,"0.{"3" * 200_000}"\n2,1.2e-50000000000\n'
    assert columns(rows)["f"] == [-1 / 3, 1 / 3, 0]


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        *((f"x,f\n0,0.5\n1,{entry}\n2,0.5\n", 3, "not a finite number") for entry in NO_NUMBERS),
        ("x,f\n0,0.5\n#N/A,0.5\n", 3, "not a finite number"),
        ("x\tf\n0\t#DIV/0!\n", 2, "not a finite number"),
        ("0 nan\n1 0.5\n", 1, "not a finite number"),
        ("nan nan\n1 0.5\n", 1, "not a finite number"),
        ("0 oops\n1 0.5\n", 1, "not a finite number"),
        ("-9-0.4.0\n1 0.500\n", 1, "a title or a row"),
        ("oops 0.5\n1 0.5\n", 1, "a title or a row"),
        ("0 went quite wrong\n1 0.5\n", 1, "a title or a row"),
        ("0,0.5,a\nx,f,run\n1,0.5,a\n", 1, "a title or a row"),
        ("0,0.5\nx,f\n1,0.5\n", 2, "not a finite number"),
        ("x,f\n0,\n", 2, "f is empty"),
        ("x,f\n\n0\n1,0.5\n", 3, "too short"),
        ("0\n1 0.5\n", 1, "one column"),
        ("x f erf\n0 0.5 0.5\n1 0.5\n", 3, "too short"),
        ("# x f stderr\n0 0.5\n", 2, "too short"),
        ("x,f\n0,0,5\n", 2, "too long"),
        ("x f\n0 0.5\nAll done now\n", 3, "start it with #"),
        ("x f\n0 0.5\nunits units\n", 3, "not a finite number"),
        ("5 0 0.5\n", 1, "3 columns without a header are ambiguous"),
        ("y,f\n0,0.5\n", 1, "no column x"),
        ("x,f(a),f(b)\n0,0.5,0.5\n", 1, "more than one column could be f"),
        ("t;x;f\n1.000;0;0,5\n", 2, "t = '1.000' and f = '0,5' are ambiguous"),
        ("0.5 0\n", 1, "x = 0.5 is not a whole number"),
        ("t x f\n-1 0 0.5\n", 2, "t = -1 is out of range"),
        ("x f stderr\n0 0.5 -1\n", 2, "negative"),
        ("Segmentation fault\n", 1, "no header and no row"),
        ("x,f\n0,0.5\n1,0.5\0\0\n", 3, "zero byte"),
        ("#\n" * 1000 + "0 0.5\n", 1001, "no row of data"),
        ('[\n{"x": 0, "f": NaN}]', 2, "not a finite number"),
        ('[{"x": 0, "f": 1},\n{"x": 1}]', 2, "same keys"),
        ('[{"x": 0, "f": 1},\n{"x": 1, "f": 1, "f": 2}]', 2, "same keys"),
        ('[{"x": 0, "f": 1},\n[1, 2]]', 2, "neither a row"),
        ('[{"x": 0, "f": 1},\n', 2, "neither a row"),
        ('[{"x": 0, "f": 1},\n{"x": 1, "f"', 2, "JSON is broken"),
        ('{"x": 0, "f": [1]}', 1, "not a finite number"),
        pytest.param('{"x": ' + "[" * 10**5, 1, "JSON is", id="deep"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_faults_get_their_line(content, line, words):
    with pytest.raises(ValueError, match=rf"^line {line}: .*{words}"):
        read(content)


@pytest.mark.parametrize("content", ["", "\n \n", "x,f\n", "# x f\n# 0 0.5\n", "[\n]\n", "\ufeff"])
def test_no_data(content):
    with pytest.raises(ValueError, match="no data"):
        read(content)


def test_binary_files_are_named():
    stream = io.BytesIO()
    np.save(stream, np.zeros((3, 2)))
    with pytest.raises(ValueError, match="binary array"):
        read(stream.getvalue())


@pytest.mark.parametrize(
    ("piece", "count"),
    [
        ("\n", 4 * 10**6 + 1),
        ("0" * 1000, 10**4 + 1),
        ("0 " * 1001 + "\n", 30),
        ('{"x":', 4 * 10**6 + 1),
    ],
    ids=["lines", "characters", "columns", "objects"],
)
def test_limits(piece, count):
    with pytest.raises(ValueError, match="past the limit"):
        read(piece * count)


def test_a_file_that_is_too_large_is_refused():
    with pytest.raises(ValueError, match="past the limit"):
        decoding.read_bytes(__file__, max_bytes=4)


@pytest.mark.parametrize(
    ("entries", "units"),
    [
        ("0.400000 0.001234 0.000000", [1e-6, 1e-6, 1e-6]),
        ("0.4 0.281481 0.00123457 1.23457e-07 1.2", [1e-6, 1e-6, 1e-8, 1e-12, 1e-5]),
        ("4.00000E-01 1.23457E-05", [1e-6, 1e-10]),
        ("0.4 0.281481 1.2e-05", [1e-6, 1e-6, 1e-6]),  # round(f, 6)
        ("0.281481481 0.001234568 1.23457E-12", [1e-9, 1e-9, 1e-17]),  # A spreadsheet.
        ("0 1 -2", [0, 0, 0]),
        ("0.125 1/3", [1e-3, 0]),
    ],
)
def test_rounding_is_told_from_the_whole_column(entries, units):
    table = read("".join(f"0 {entry}\n" for entry in entries.split()))
    assert 2 * table.rounding["f"] == pytest.approx(units, rel=1e-9, abs=0)


FORMATS = ["%r", "%g", "%.3g", "%.4f", "%.6f", "%.5e", "%.18e", "%+.8E"]


@st.composite
def tables(draw):
    """The rows (x, f), the lines that hold them, and the lines above those."""
    pairs = st.tuples(st.integers(-(10**6), 10**6), st.floats(-2, 2, allow_subnormal=False))
    rows = draw(st.lists(pairs, min_size=2, max_size=5))
    delimiter = draw(st.sampled_from([",", ", ", ";", "\t", " ", "   "]))
    mark = "." if "," in delimiter else draw(st.sampled_from(".,"))
    form = draw(st.sampled_from(FORMATS))
    header = draw(st.sampled_from([None, "", "# "]))
    order = 1 if header is None else draw(st.sampled_from([1, -1]))
    above = draw(st.lists(st.sampled_from(["", "# note", "Results of my run"]), max_size=2))
    if header is not None:
        above.append(header + delimiter.join(draw(st.sampled_from(["xf", "XF"]))[::order]))
    lines = [delimiter.join([str(x), (form % f).replace(".", mark)][::order]) for x, f in rows]
    return rows, lines, above


@fuzz
@given(tables(), st.sampled_from(["\n", "\r\n", "\r"]), st.sampled_from(["utf-8-sig", "utf-16"]))
def test_any_table_comes_back_within_its_rounding(drawn, newline, encoding):
    rows, lines, above = drawn
    table = read(newline.join(above + lines).encode(encoding))
    x, f = np.array(rows).T
    assert table.values["x"].tolist() == x.tolist()
    assert table.lines.tolist() == list(range(len(above) + 1, len(above) + len(rows) + 1))
    if table.rounding["f"].any():  # A column of whole numbers is taken as exact.
        assert np.all(abs(table.values["f"] - f) <= table.rounding["f"] + 1e-15)


@fuzz
@given(tables(), st.data())
def test_a_damaged_row_is_never_dropped(drawn, data):
    _, lines, above = drawn
    row = data.draw(st.integers(0, len(lines) - 1))
    damage = data.draw(st.sampled_from(["", "nan", "oops", "1..2", "--", "1e", "*****", "#N/A"]))
    entry = data.draw(st.sampled_from(list(re.finditer(r"[^\s;,]+", lines[row]))))
    lines[row] = lines[row][: entry.start()] + damage + lines[row][entry.end() :]
    try:
        outcome = len(read("\n".join(above + lines)).lines)
    except ValueError as error:
        outcome = str(error)[:5]
    assert outcome in (len(lines), "line ")


PIECES = [*'xft,;\t \n\r#"-+.eD/019[]{}:|(\0\ufeff', "stderr", "nan", "e999999999", '{"x":', '"f":']


@settings(fuzz, max_examples=300)
@given(st.binary() | st.text() | st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_anything_gives_a_table_or_a_message(content):
    try:
        table = read(content)
    except ValueError as error:
        message = str(error)
    else:
        assert np.isfinite([*table.values.values(), *table.rounding.values()]).all()
        return
    assert re.match(r"line \d+: |there are no data|this is a workbook", message)


@fuzz
@given(
    st.from_regex(r"[+-]?[0-9]{1,30}(/[1-9][0-9]{0,30}|\.[0-9]*(e-?[0-9]{1,2})?)", fullmatch=True)
)
def test_numbers_have_the_value_that_python_gives(text):
    assert columns(f"0 {text}")["f"] == pytest.approx([float(Fraction(text))], rel=1e-15, abs=0)
