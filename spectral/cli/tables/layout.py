"""How the lines of a text table divide into fields, and what its columns are called."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from spectral.cli.tables.numerals import is_numeral, stands_for_number

DELIMITERS = (";", "\t", ",", "|", " ")
"""A space stands for any run of spaces and tabs."""

NAMES = ("t", "x", "f", "stderr")
_SYNONYMS = {
    "x": ("cell", "position"),
    "f": ("charge", "mean", "q"),
    "t": ("time", "step", "steps"),
    "stderr": ("standarderror", "stderror", "sem", "se", "error", "err"),
}

# Neither a spreadsheet's #N/A nor the 1.#INF of old C libraries is a comment.
_MARK = r"(?:#(?!N/A|NV\b|[A-Z/0]{3,8}[!?])|%|!|//|```)"
_COMMENT = re.compile(rf"\s*+{_MARK}[#%!]*+")
_LATE_COMMENT = re.compile(rf"\s{_MARK}")
_UNIT = re.compile(r" ?(?:\([^()]{0,40}\)|\[[^\[\]]{0,40}\])")
_LABEL = re.compile(r"^\s*+(?:columns?|fields?)\s*+[:=]", re.IGNORECASE)
_NOT_A_LETTER = re.compile(r"[\s_.'\"<>⟨⟩-]")


def comment_text(line: str) -> str | None:
    """What the line says, if it is a comment."""
    mark = _COMMENT.match(line)
    return None if mark is None else line[mark.end() :]


def split(line: str, delimiter: str) -> list[str]:
    """The fields of a line, without their quotes and without a comment after them."""
    if '"' not in line and (comment := _LATE_COMMENT.search(line)):
        line = line[: comment.start()]
    if '"' not in line:
        return line.split() if delimiter == " " else [f.strip() for f in line.split(delimiter)]
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # It refuses a very long field.
        fields = line.replace('"', "").split(delimiter)
    return [field.strip() for field in fields]


def likely_delimiter(row: str) -> str:
    """The one that makes the most of a row into numbers."""

    def share_of_numbers(delimiter: str) -> float:
        fields = split(row, delimiter)
        return sum(map(stands_for_number, fields)) / width(fields) if width(fields) > 1 else 0

    return max(DELIMITERS, key=share_of_numbers)


def header_names(line: str, delimiter: str) -> list[str]:
    """The columns that the line names, if it is taken for a header."""
    return column_names(split(_UNIT.sub("", _LABEL.sub("", line)), delimiter))


def column_names(words: Sequence[str]) -> list[str]:
    """The words in lower case, with a synonym replaced unless its proper name is there too."""
    names = [_NOT_A_LETTER.sub("", word).lower() for word in words]
    proper = {word: name for name in NAMES if name not in names for word in _SYNONYMS[name]}
    return [proper.get(name, name) for name in names]


def is_header(names: Sequence[str]) -> bool:
    return "x" in names and "f" in names and not any(map(is_numeral, names))


def width(fields: Sequence[str]) -> int:
    """The number of fields, without the empty ones that a delimiter at the end leaves."""
    count = len(fields)
    while count and not fields[count - 1]:
        count -= 1
    return count
