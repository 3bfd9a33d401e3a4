import io
import json
import zipfile

import numpy as np
import pytest

from spectral.cli.tables.matrices import read_matrices, read_matrix, read_vector

REAL = np.array([[0.5, -0.25], [0, 1e-3]])
COMPLEX = REAL + 1j * np.array([[0, -1e-20], [2, 0]])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize(
    "text",
    [
        '[[0.5, "-1/4"], [0, 1e-3]]',
        '{"gate": [["1/2", -0.25], [0, "0.001"]]}',
        "# a title\n\n 1/2   -0.25 # a remark\n0 1e-3",
        "\ufeff0.5,−0.25,\r\n0, 0.001,\r\n,,\r\n",
        '"0.5";"-0.25"\n"0";"0.001"\n',
        "0.5\t-0.25\n0\t0.001\n",
        "sep=;\n0.5;-0.25\n0;0.001\n",
        "% a title\n0.5 -0.25\n0 0.001\n",
        "# a title\n// a remark\n[[0.5, -0.25], [0, 1e-3]]",
        "```json\n[[0.5, -0.25], [0, 1e-3]]\n```\n",
    ],
)
def test_text_and_json(path, text):
    path.write_bytes(text.encode())
    np.testing.assert_array_equal(read_matrix(path), REAL, strict=True)


@pytest.mark.parametrize("matrix", [REAL, COMPLEX, np.asfortranarray(REAL)])
@pytest.mark.parametrize("save", [np.save, np.savez, np.savez_compressed, np.savetxt])
def test_all_that_numpy_saves(path, save, matrix):
    with path.open("wb") as stream:
        save(stream, matrix)
    np.testing.assert_array_equal(read_matrix(path), matrix, strict=True)


def test_matrices_are_found_by_name_in_any_order(path):
    archive = io.BytesIO()
    np.savez(archive, b=[[2]], note="unused", a=[[1]])
    as_json = json.dumps({"b": [[2]], "note": "unused", "a": [[1]]}).encode()
    for content in (archive.getvalue(), as_json, b"# title\nb = # hops\n2\n# a\n1\n"):
        path.write_bytes(content)
        assert read_matrices(path, ("a", "b")) == {"a": [[1]], "b": [[2]]}


def test_complex_numbers_as_people_write_them():
    text = "[i, -j, 1/2-i/4, 1e-3+2e-3j, (1+-2j), 1 - 3/4*I, 1.0 + 2.0im, -2e+1i]"
    expected = [1j, -1j, 0.5 - 0.25j, 1e-3 + 2e-3j, 1 - 2j, 1 - 0.75j, 1 + 2j, -20j]
    assert read_vector(text, "v").tolist() == expected


@pytest.mark.parametrize("text", ["1/2j", "1 2i,0", "i+1", "inf", "1e999", "1+2", "1,,2", "", "ii"])
def test_what_is_unclear_is_no_number(text):
    with pytest.raises(ValueError, match=r"^v (holds|is)"):
        read_vector(text, "v")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds nothing"),
        ("1 0\n0 1", "one matrix with no name"),
        ('{"a": [[1]], "a": [[2]]}', "once each"),
        ('{"a": [[1, 2], [3]]}', "row 2 of a has 1 entries"),
        ('{"a": [[true]]}', "True"),
        ('{"a": [[NaN]]}', "nan"),
        ('{"a": [[[1, 2]]]}', "no finite number"),
        ('{"a": 1}', "no list of rows"),
        ('{"a": [[1/3]]}', "line 1, column 10"),
        ("a\n0,5 0,5\n0,5 0,5", "with a point"),
        ("a\n0,5;0,5\n0,5;0,5", "with a point"),
        pytest.param("[" * 10**5, "cannot be read", id="deep"),
        pytest.param("a\n" + "0 " * 10**6, "512×512", id="long"),
        ("PK\x03\x04 and no more", "cannot be read"),
    ],
)
def test_refusals_name_the_file_and_the_cause(path, text, cause):
    path.write_text(text)
    with pytest.raises(ValueError, match=f"file.*{cause}"):
        read_matrices(path, ["a"])


def test_a_pickle_is_never_loaded(path):
    class Trap:
        def __reduce__(self):
            return open, (str(path.with_name("sprung")), "w")

    with path.open("wb") as stream:
        np.savez(stream, a=np.array([[Trap()]]))
    with pytest.raises(ValueError, match="never pickled"):
        read_matrices(path, ["a"])
    assert not path.with_name("sprung").exists()


@pytest.mark.parametrize(
    ("shape", "padding", "method", "cause"),
    [
        ((10**6, 10**6), 0, zipfile.ZIP_STORED, "512×512"),
        ((2, 2), 2**25, zipfile.ZIP_DEFLATED, "unpacks to 32 MiB"),
        ((2, 2), 32, zipfile.ZIP_BZIP2, "numpy.savez"),
        ((2, 2), 31, zipfile.ZIP_STORED, "32 bytes"),
    ],
)
def test_an_archive_is_measured_before_it_is_unpacked(path, shape, padding, method, cause):
    with zipfile.ZipFile(path, "w", method) as archive, archive.open("a.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(member, header)
        member.write(bytes(padding))
    with pytest.raises(ValueError, match=cause):
        read_matrix(path)
