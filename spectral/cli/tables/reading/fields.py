"""How one line of a text table divides into fields."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from spectral.cli.tables.reading.lines import COMMENT_MARK
from spectral.cli.tables.reading.numerals import is_numeral, stands_for_number

DELIMITERS = (";", "\t", ",", "|", " ")
"""A space stands for any run of spaces and tabs."""

MAX_COLUMNS = 1000

_LATE_COMMENT = re.compile(rf"\s{COMMENT_MARK}")
_REPEATED = re.compile(r"([1-9]\d?)\*(.+)")
_TOUCHING = re.compile(r"(?<=[\d.])(?=-)")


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


def split_fortran(line: str, delimiter: str) -> list[str]:
    """The same, with 2*6 as two sixes, and with fixed-width numbers that touch set apart."""
    fields = split(line, delimiter)
    if len(fields) > MAX_COLUMNS:
        return fields
    numbers = []
    for field in fields:
        repeated = _REPEATED.fullmatch(field) if delimiter == " " or len(fields) > 1 else None
        if repeated and is_numeral(repeated[2]):
            numbers += [repeated[2]] * int(repeated[1])
        elif delimiter == " " and not is_numeral(field):
            parts = _TOUCHING.split(field, MAX_COLUMNS)
            # A date has no decimal point, and a range such as 6-7 is too much of a guess.
            numbers += parts if "." in field and all(map(is_numeral, parts)) else [field]
        else:
            numbers.append(field)
    return numbers


def likely_delimiter(row: str) -> str:
    """The one that makes the most of a row into numbers."""

    def share_of_numbers(delimiter: str) -> float:
        fields = split_fortran(row, delimiter)[:MAX_COLUMNS]
        return sum(map(stands_for_number, fields)) / width(fields) if width(fields) > 1 else 0

    return max(DELIMITERS, key=share_of_numbers)


def width(fields: Sequence[str]) -> int:
    """The number of fields, without the empty ones that a delimiter at the end leaves."""
    count = len(fields)
    while count and not fields[count - 1]:
        count -= 1
    return count


def fits(fields: Sequence[str], columns: int) -> bool:
    return len(fields) == columns or width(fields) <= columns <= len(fields)
