"""What the top of a text table shows: its header, its first row, and how the rows divide."""

from __future__ import annotations

import re
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from spectral.cli.tables.reading.fields import (
    DELIMITERS,
    MAX_COLUMNS,
    fits,
    likely_delimiter,
    split,
    split_fortran,
    width,
)
from spectral.cli.tables.reading.grid import Header
from spectral.cli.tables.reading.lines import Line
from spectral.cli.tables.reading.names import (
    NAMES,
    column_names,
    header_words,
    is_numbering,
    is_pivot,
    names_x_and_f,
)
from spectral.cli.tables.reading.numerals import is_numeral, is_whole, stands_for_number

_GAP = re.compile(r"[\s,;|]+")
_RULE = re.compile(r"(?=.*?(?:--|==))[-=+|:\s]*+")
_BRACKETED = r"[(\[](?:(?:1/)?[^\W\d][^()\[\]]*+|[-1%]?)[)\]]"
_UNIT_OR_WORD = re.compile(rf"-?|{_BRACKETED}|(?:1/)?[^\W\d].*")
_ALL_UNITS = re.compile(rf"(?:[\s,;|]*+{_BRACKETED})++[\s,;|]*+")


class Layout(NamedTuple):
    delimiter: str
    width: int
    header: Header | None


# What a line is.


def _fields(line: Line) -> list[str]:
    fields = split_fortran(line.text, likely_delimiter(line.text))
    return [field for field in fields[:MAX_COLUMNS] if field]


def is_too_wide(line: Line) -> bool:
    return len(_GAP.split(line.text, maxsplit=MAX_COLUMNS)) > MAX_COLUMNS


def is_row(line: Line) -> bool:
    """Whether it is a row of data, sound or damaged, rather than a title."""
    fields = _fields(line)
    numbers = sum(map(stands_for_number, fields))
    return 2 * numbers > len(fields) or (numbers > 0 and is_numeral(fields[0]) and len(fields) < 3)


def _is_words(line: Line, delimiter: str) -> bool:
    """Whether it could be units, or a further line of a header: nothing in it is a value."""
    fields = split(line.text, delimiter)
    return not any(stands_for_number(f) or not _UNIT_OR_WORD.fullmatch(f) for f in fields)


def _readings(line: Line) -> dict[str, list[str]]:
    """Its words, for each delimiter that makes it a header with x and f."""
    if is_too_wide(line):
        return {}
    readings = {delimiter: header_words(line.text, delimiter) for delimiter in DELIMITERS}
    return {delimiter: words for delimiter, words in readings.items() if names_x_and_f(words)}


# Where the header and the first row are.


def find_header(plain: list[Line]) -> Line | None:
    """The last line that names x and f before the first row. A title may name them too."""
    header = None
    for line in plain:
        fields = _fields(line)
        if (len(fields) > 1 and all(map(is_numeral, fields))) or (header and is_row(line)):
            break
        if _readings(line):
            header = line
    return header


def find_first_row(plain: list[Line], header: Line | None) -> Line | None:
    if header is None:
        rows = list(islice(filter(is_row, plain), 2))
        if not rows:  # The rows of a log have more words than numbers.
            return next((line for line in plain if sum(map(is_numeral, _fields(line))) > 1), None)
        return rows[1] if len(rows) == 2 and _is_header_of_numbers(*rows) else rows[0]
    below = [line for line in plain[plain.index(header) + 1 :] if not _RULE.fullmatch(line.text)]
    delimiter, words = next(iter(_readings(header).items()))

    def continues_header(line: Line) -> bool:
        count = width(words)
        is_aligned = any(fits(split(line.text, d), count) for d in (delimiter, " "))
        is_words = _is_words(line, delimiter) and is_aligned and not is_row(line)
        return is_words or bool(_ALL_UNITS.fullmatch(line.text))

    return next((line for line in below if not continues_header(line)), next(iter(below), None))


def _is_header_of_numbers(line: Line, below: Line) -> bool:
    """Whether it is a header such as x,3,6 or ,0,1. A bare 0,1 above two columns may be a row."""
    delimiter = likely_delimiter(line.text)
    words, fields = split(line.text, delimiter), split(below.text, delimiter)
    if is_pivot(words):
        return is_numeral(fields[0])
    return is_numbering(words) and (not words[0] or (delimiter == " " and len(words) < len(fields)))


# How the rows divide, and what stands above each column.


def layout_under(header: Line, start: Line) -> Layout:
    """NumPy writes the header as it was given, whatever divides the data, so both are tried."""
    readings = _readings(header)
    own = likely_delimiter(start.text)
    choices = [*readings.items(), (own, next(iter(readings.values())))]

    def merit(choice: tuple[str, list[str]]) -> tuple[bool, bool]:
        delimiter, words = choice
        fields = split(start.text, delimiter)
        if not fits(fields, width(words)):
            return False, choice is choices[-1]
        return True, is_numeral(fields[column_names(words).index("x")])

    delimiter, words = max(choices, key=merit)
    return Layout(delimiter, width(words), Header(header.number, words[: width(words)]))


def layout_without_header(above: list[Line], start: Line) -> Layout:
    """No plain line names x and f. A comment may, or a line may name the columns otherwise."""
    delimiter = likely_delimiter(start.text)
    count = width(split_fortran(start.text, delimiter))
    titles = []
    index_name = None  # In a pivot table of pandas it has a line of its own, under the header.
    for line in reversed(above):
        for words in _readings(line).values():
            # A comment that merely speaks of x and f has other words too.
            if width(words) == count or set(column_names(words)) <= set(NAMES):
                return layout_under(line, start)
        words = header_words(line.text, delimiter)
        if index_name and is_pivot(words):
            words[0] = index_name
        is_index_name = width(words) == 1 and column_names(words)[0] in ("x", "t")
        index_name = words[0] if is_index_name else None
        header = Header(line.number, words[: width(words)])
        if is_numbering(words) and width(words) in (count, count - 1) and not line.is_comment:
            return Layout(delimiter, width(words), header)
        if width(words) != count:
            continue
        # A comment may be prose, unless each of its words names another column.
        if len(set(column_names(words)) & set(NAMES)) >= (count if line.is_comment else 1):
            return Layout(delimiter, count, header)
        titles.append((line.is_comment, header._replace(may_be_title=True)))
    return Layout(delimiter, count, min(titles, key=lambda t: t[0])[1] if titles else None)


def with_row_names(layout: Layout, rows: list[Line]) -> Layout:
    """R and pandas put a name or a rising number before each row, and no word above it."""
    fields = [split(row.text, layout.delimiter) for row in rows[:3]]
    if layout.header is None or any(width(row) != layout.width + 1 for row in fields):
        return layout
    labels = [row[0] for row in fields]
    are_quoted = rows[0].text.lstrip().startswith('"')
    # Between commas, one field too many is more likely a decimal comma.
    are_counted = (
        layout.delimiter != ","
        and len(labels) > 1
        and all(label.isdecimal() for label in labels)
        and all(float(a) < float(b) for a, b in pairwise(labels))
        and all(any(map(is_whole, row[1:])) for row in fields)
    )
    are_names = is_numbering(layout.header.words) and "x" in column_names(labels)
    if not (are_quoted or are_counted or are_names):
        return layout
    header = layout.header._replace(words=["", *layout.header.words])
    return Layout(layout.delimiter, layout.width + 1, header)


def with_stacked_header(layout: Layout, above: list[Line]) -> tuple[Layout, list[Line]]:
    """Join the lines of a header that names x and f only together, as a pandas groupby does."""
    if (header := layout.header) is None:
        return layout, []
    lines = [line for line in above if not line.is_comment and not _RULE.fullmatch(line.text)]
    own = [line for line in lines if line.number >= header.line]
    if header.may_be_title or not own or own[0].number != header.line:
        own = []
    elif not names_x_and_f(header.words):
        own = own[:1]
    stack = list(
        takewhile(
            lambda line: (
                fits(split(line.text, layout.delimiter), layout.width)
                and _is_words(line, layout.delimiter)
            ),
            reversed(lines),
        )
    )[::-1]
    if len(stack) < 2:
        return layout, own
    columns = zip(*(header_words(line.text, layout.delimiter) for line in stack), strict=False)
    joined = [" ".join(filter(None, words)) for words in columns][: layout.width]
    names = column_names(header.words)
    # Under "x,f" there are units, but under "x,f,f" there is what tells the two apart.
    if (names_x_and_f(header.words) and names.count("f") == 1) or "x" not in column_names(joined):
        return layout, own
    return layout._replace(header=Header(stack[0].number, joined)), stack
