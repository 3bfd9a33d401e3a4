"""Finding the rows of a text table among its title, header and comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, filterfalse, islice
from typing import NamedTuple, TypeAlias

from spectral.cli.tables.layout import (
    DELIMITERS,
    NAMES,
    comment_text,
    header_names,
    is_header,
    likely_delimiter,
    split,
    width,
)
from spectral.cli.tables.numerals import is_numeral, stands_for_number
from spectral.common.scalars import show, show_limit

MAX_LINES = 4 * 10**6
MAX_LINE_LENGTH = 10**7
MAX_COLUMNS = 1000
MAX_PREAMBLE = 1000
"""The header, or else the first row, stands within so many lines that are not blank."""

Row: TypeAlias = tuple[int, list[str], list[str]]
"""A line number, the names of the columns, and a field for each."""

_GAP = re.compile(r"[\s,;|]+")
_BLANK = re.compile(r'[\s,;"]*+')
_RULE = re.compile(r"(?=.*?(?:--|==))[-=+|:\s]*+")
_NUMBER_FIRST = re.compile(r'[\s"]*+[+-]?\.?\d')
_ONE_LINE_EACH = "give each cell its own line"
_ADD_HEADER = "put a line with the columns' names, such as x,f or t,x,f,stderr, above the data"


class Line(NamedTuple):
    number: int
    text: str
    is_comment: bool

    def error(self, message: str) -> ValueError:
        return ValueError(f"line {self.number}: {message}")


def text_rows(text: str, has_stderr: bool) -> Iterator[Row]:
    """Each line from the first row on that is not blank, a comment or the header again."""
    lines = _lines(text)
    head = list(islice(lines, MAX_PREAMBLE))
    plain = [line for line in head if not line.is_comment]
    for line in filter(_is_too_wide, plain):
        raise line.error(f"it is past the limit of {MAX_COLUMNS} columns: {_ONE_LINE_EACH}")
    header = _find_header(plain)
    if header is None:
        start = next((line for line in plain if _is_row(line)), None)
    else:
        below = (line for line in plain if line.number > header.number)
        start = next((line for line in below if not _RULE.fullmatch(line.text)), None)
    if start is None:
        for line in lines:
            raise line.error(f"no row of data in the {MAX_PREAMBLE} lines above: remove them")
        if plain and header is None:
            raise plain[0].error(f"{show(plain[0].text)} is no header and no row: {_ADD_HEADER}")
        return
    above = head[: head.index(start)]
    if header is None:
        delimiter, names = _without_header(start, above, has_stderr)
    else:
        delimiter, names = _with_header(start, header)
    names = names[: width(names)]
    for line in above:
        if not line.is_comment and _could_be_row(line, delimiter, len(names), header is not None):
            raise line.error(
                f"{show(line.text.strip())} could be a title or a row: start it with # if it is a "
                "title, and otherwise mend it and put it below any header"
            )
    repeated = None if header is None else header.text  # As in files that were joined.
    for line in chain(head[len(above) :], lines):
        if line.is_comment or line.text == repeated:
            continue
        fields = split(line.text, delimiter)
        if not _fits(fields, names):
            fields = _realign(line, delimiter, names)
        yield line.number, names, fields


def _lines(text: str) -> Iterator[Line]:
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"the file is past the limit of {MAX_LINES} lines: check it in parts")
    for number, line in enumerate(text.split("\n"), start=1):
        if len(line) > MAX_LINE_LENGTH:
            raise ValueError(
                f"line {number}: it is past the limit of {show_limit(MAX_LINE_LENGTH)} characters: "
                + _ONE_LINE_EACH
            )
        if not _BLANK.fullmatch(line):
            comment = comment_text(line)
            yield Line(number, line if comment is None else comment, comment is not None)


def _is_too_wide(line: Line) -> bool:
    return len(_GAP.split(line.text, maxsplit=MAX_COLUMNS)) > MAX_COLUMNS


def _find_header(plain: list[Line]) -> Line | None:
    """The last line that names x and f before the first row. A title may name them too."""
    header = None
    for line in plain:
        if _is_all_numbers(line) or (header is not None and _is_row(line)):
            break
        if _namings(line):
            header = line
    return header


def _namings(line: Line) -> dict[str, list[str]]:
    """The names of the columns, for each delimiter that makes the line a header."""
    namings = {delimiter: header_names(line.text, delimiter) for delimiter in DELIMITERS}
    return {delimiter: names for delimiter, names in namings.items() if is_header(names)}


def _fields(line: Line) -> list[str]:
    return [field for field in split(line.text, likely_delimiter(line.text)) if field]


def _is_all_numbers(line: Line) -> bool:
    fields = _fields(line)
    return len(fields) > 1 and all(map(is_numeral, fields))


def _is_row(line: Line) -> bool:
    """Whether it is a row of data, sound or damaged, rather than a title."""
    fields = _fields(line)
    numbers = sum(map(stands_for_number, fields))
    return 2 * numbers > len(fields) or (numbers > 0 and is_numeral(fields[0]) and len(fields) < 3)


def _could_be_row(title: Line, delimiter: str, columns: int, has_header: bool) -> bool:
    """Whether taking the line for a title might drop data."""
    fields = [field for field in split(title.text, delimiter) if field]
    if has_header:
        return len(fields) == columns and _is_row(title)
    if _NUMBER_FIRST.match(title.text):
        return True
    is_setting = "=" in title.text or ":" in title.text
    return len(fields) <= columns and any(map(stands_for_number, fields)) and not is_setting


def _fits(fields: list[str], names: list[str]) -> bool:
    return len(fields) == len(names) or width(fields) <= len(names) <= len(fields)


def _realign(line: Line, delimiter: str, names: list[str]) -> list[str]:
    """The fields of a row that does not fit, which can only be one aligned with several tabs."""
    if delimiter == "\t" and len(fields := split(line.text, " ")) == len(names):
        return fields
    fault = "short" if len(split(line.text, delimiter)) < len(names) else "long"
    raise line.error(
        f"{show(line.text.strip())} is too {fault} for the {len(names)} columns "
        f"{show(' '.join(names))}: mend the row, or start it with # if it is a comment"
    )


def _with_header(start: Line, header: Line) -> tuple[str, list[str]]:
    namings = _namings(header)
    for delimiter, names in namings.items():
        if _fits(split(start.text, delimiter), names[: width(names)]):
            return delimiter, names
    # NumPy writes the header as it was given, whatever divides the data.
    return likely_delimiter(start.text), next(iter(namings.values()))


def _without_header(start: Line, above: list[Line], has_stderr: bool) -> tuple[str, list[str]]:
    delimiter = likely_delimiter(start.text)
    count = width(split(start.text, delimiter))
    for line in filterfalse(_is_too_wide, reversed(above)):
        names = header_names(line.text, delimiter)
        # A comment may be prose, unless each of its words names another column.
        known = len(set(names) & set(NAMES)) >= (count if line.is_comment else 1)
        if known and width(names) == count and not (line.is_comment and is_header(names)):
            missing = " and no ".join(name for name in ("x", "f") if name not in names)
            raise line.error(
                f"the header {show(line.text.strip())} has no column {missing}: "
                "rename the columns"
                + ("" if line.is_comment else ", or start the line with # if it is a title")
            )
        for names in _namings(line).values():
            # A comment that merely speaks of x and f has other words too.
            if width(names) == count or set(names) <= set(NAMES):
                return _with_header(start, line)
    if count == 2 or (count == 3 and has_stderr):
        return delimiter, ["x", "f", "stderr"][:count]
    if count < 2:
        raise start.error(f"{show(start.text.strip())} is one column: give x and f in every row")
    hint = ", or give --samples if they are x, f and stderr" if count == 3 else ""
    raise start.error(f"{count} columns without a header are ambiguous: {_ADD_HEADER}{hint}")
