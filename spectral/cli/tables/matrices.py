"""Matrices from a user's file: JSON, .npz, .npy or plain text, told apart by what it holds.

An entry may be complex, and in JSON or text a fraction. The caller checks the shapes.
"""

from __future__ import annotations

import io
import json
import math
import os
import re
import tokenize
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectral.cli.tables.decoding import read_bytes, to_text
from spectral.common.memory import show_bytes
from spectral.common.scalars import parse, show

MAX_BYTES = 2**25
MAX_ENTRIES = 2**18

_SINGLE = "matrix"
_IMAGINARY = re.compile(r"(?P<factor>[^*]*?)(?P<times>\*?)(?:im|[ijIJ])(?P<divisor>/[^/]+)?")
_LAST_TERM = re.compile(r"(?<=[\d.])\s*(?=[+-][^+-]*(?:[eE][+-][^+-]*)?$)")
_REMARK = re.compile(r"^(?://|%|```|sep=).*", re.MULTILINE)
_JSON_OPENING = re.compile(r"(?:\s|#.*+)*+(?=[\[{])")
_LONGEST_ENTRY = 1000
_DAMAGED = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    SyntaxError,
    tokenize.TokenError,
)


def read_matrix(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The one array of a file, whatever its name there, in real or complex doubles."""
    with _naming(path):
        (matrix,) = _read(read_bytes(path, MAX_BYTES), ()).values()
        return matrix


def read_matrices(path: str | os.PathLike[str], names: Sequence[str]) -> dict[str, NDArray[Any]]:
    """The arrays of these names. In plain text each stands under a line with its name."""
    with _naming(path):
        return _read(read_bytes(path, MAX_BYTES), names)


def read_vector(text: str, name: str) -> NDArray[Any]:
    """The numbers of an option, such as ``1/2,0,1+2i``."""
    return _from_rows([_fields(text.strip("[] ")) or [""]], name)[0, :]


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    except _DAMAGED as error:
        raise ValueError(f"{path} cannot be read ({error}): save it again") from None


def _read(content: bytearray, names: Sequence[str]) -> dict[str, NDArray[Any]]:
    if content.startswith(b"\x93NUMPY"):
        return {name: _from_npy(bytes(content), name) for name in _choose([_SINGLE], names)}
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            found = [member.filename.removesuffix(".npy") for member in members]
            return {
                name: _from_npy(_unpack(archive, members[found.index(name)]), name)
                for name in _choose(found, names)
            }
    text = _REMARK.sub("", to_text(content))
    if opening := _JSON_OPENING.match(text):  # Blank lines keep the numbers of the others.
        pairs = _json_pairs(re.sub("#.*", "", opening[0]) + text[opening.end() :])
    else:
        pairs = _text_pairs(text, names)
    found = [name for name, _ in pairs]
    return {name: _from_rows(dict(pairs)[name], name) for name in _choose(found, names)}


def _choose(found: list[str], names: Sequence[str]) -> Sequence[str]:
    holds = "one matrix with no name" if found == [_SINGLE] else show(found) if found else "nothing"
    if not names and len(found) != 1:
        raise ValueError(f"it holds {holds}, and one matrix is needed: save that alone")
    counts = Counter(found)
    for name in names:
        if counts[name] != 1:
            raise ValueError(
                f"it holds {holds}, and {', '.join(names)} are needed once each: save them under "
                "those names in a JSON object or with numpy.savez, or in text each under a line "
                "with only its name"
            )
    return names or found


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # The other methods unpack all at once, whatever size the archive claims.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is compressed as NumPy never does: save it with numpy.savez")
    if member.file_size > MAX_BYTES:
        raise ValueError(
            f"{show(member.filename)} unpacks to {show_bytes(member.file_size)}, past the limit of "
            f"{show_bytes(MAX_BYTES)}: use smaller matrices"
        )
    with archive.open(member) as stream:
        return stream.read(MAX_BYTES)


def _from_npy(content: bytes, name: str) -> NDArray[Any]:
    """NumPy allocates the shape that a header claims, so that is checked first."""
    stream, npy = io.BytesIO(content), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.kind not in "biufc":
        raise ValueError(
            f"{name} has the type {dtype}, and only numbers are read, never pickled objects: "
            "save an array of floats or complex numbers"
        )
    _check_size(math.prod(max(abs(length), 1) for length in shape), name)
    return _finite(np.load(io.BytesIO(content), allow_pickle=False), name)


def _json_pairs(text: str) -> Sequence[tuple[str, Any]]:
    try:  # As pairs, a repeated name shows. Numbers stay text, and are read as all others are.
        value = json.loads(text, object_pairs_hook=tuple, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}, column {error.colno}: this is no JSON ({error.msg}). Write a "
            'matrix as [[0.5, "1/3"], ["1+2i", 0]], and names in double quotes'
        ) from None
    return value if isinstance(value, tuple) else [(_SINGLE, value)]


def _text_pairs(text: str, names: Sequence[str]) -> Sequence[tuple[str, Any]]:
    pairs: list[tuple[str, list[list[str]]]] = []
    entries = 0
    for match in re.finditer(r"\S.*", text):
        line = match[0]
        if (heading := line.lstrip("#").partition("#")[0].strip(':=,;" \t')) in names:
            pairs.append((heading, []))
        elif (row := line.partition("#")[0]).strip(",; \t"):
            pairs = pairs or [(_SINGLE, [])]
            pairs[-1][1].append(fields := _fields(row))
            entries += len(fields)
        _check_size(len(pairs) + entries // (len(names) + 1), "the text")
    return pairs


def _fields(line: str) -> list[str]:
    """A line has one kind of separator, so that a decimal comma is never taken for one."""
    separator = next((mark for mark in ";\t," if mark in line.strip()), None)
    fields = line.rstrip(",; \t").split(separator, MAX_ENTRIES)
    return [field.strip(' \t"') for field in fields]


def _from_rows(rows: object, name: str) -> NDArray[Any]:
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        raise ValueError(f"{name} is no list of rows: write it as [[1, 0], [0, 1]], or as [[1]]")
    _check_size(len(rows) * max(len(rows[0]), 1), name)
    values = []
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"row {number} of {name} has {len(row)} entries, and the first, {show(rows[0])}, "
                f"has {len(rows[0])}: give all rows one length, and start other lines with #"
            )
        place = f"row {number} of {name}" if len(rows) > 1 else name
        values.append([_entry(entry, place) for entry in row])
    return _finite(np.array(values), name)


def _entry(entry: object, place: str) -> complex:
    try:
        if isinstance(entry, str) and len(entry) <= _LONGEST_ENTRY:
            return _complex_number(entry.strip("() ").replace("+-", "-"))
    except (ValueError, OverflowError):
        pass
    raise ValueError(
        f"{place} holds {show(entry)}, which is no finite number: write such as 0.25 with a point, "
        '1/3, 0.5-2i or i/2, in JSON as a string such as "1/3"'
    )


def _complex_number(text: str) -> complex:
    if not re.search("[ijIJ]", text):
        return float(parse(text, ""))
    *real, last = _LAST_TERM.split(text, maxsplit=1)
    match = _IMAGINARY.fullmatch(re.sub(r"^([+-])\s+", r"\1", last))
    if match is None or ("/" in match["factor"] and not match["times"]):
        raise ValueError  # 1/2j is −0.5j in Python, and 0.5j to most readers.
    factor = match["factor"] + "1" * (match["factor"] in ("", "+", "-"))
    imaginary = parse(factor + (match["divisor"] or ""), "")
    return complex(parse(real[0], "") if real else 0, imaginary)


def _finite(array: NDArray[Any], name: str) -> NDArray[Any]:
    with np.errstate(over="ignore"):
        array = array.astype(np.complex128)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or an infinity: save finite numbers")
    return array if array.imag.any() else array.real.copy()


def _check_size(entries: int, name: str) -> None:
    if entries > MAX_ENTRIES:
        side = math.isqrt(MAX_ENTRIES)
        raise ValueError(f"{name} is past the limit of {side}×{side} entries: use smaller matrices")
