"""From a text to its lines, each with its number and told from a comment."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from spectral.common.scalars import show, show_limit

MAX_LINES = 4 * 10**6
MAX_LINE_LENGTH = 10**7

# Neither a spreadsheet's #N/A nor the 1.#INF of old C libraries is a comment.
COMMENT_MARK = r"(?:#(?!N/A|NV\b|[A-Z/0]{3,8}[!?])|%|!|//|```)"
_GRACE_MARK = r"(?:&\s*+$|@(?=\s|(?i:type|target|with|version|title|legend|[xy]axis|[gs]\d)))"
_COMMENT = re.compile(rf"\s*+(?:{COMMENT_MARK}[#%!]*+|{_GRACE_MARK})")
_CAPTION = re.compile(r'[\s"]*+(?:t ?[=:]|(?:time|step) ?[=: ]) ?\d++(?:\.0*+)?[\s",;:]*+', re.I)
_LEGEND = re.compile(r"@\s*+s(?P<set>\d{1,9})\s++legend\b")
_BLANK = re.compile(r'[\s,;"]*+')

_REMARKS = r"(?:\s|\(\*(?:[^*]|\*(?!\)))*+\*\)|[#%].*+)*+"
_LIST_OPENING = re.compile(rf"{_REMARKS}(?:\w++ ?= ?)?(?:(?:np\.)?array\()?(?=[\[{{(])")
_OUTER_BRACKET = re.compile(r"[\[{(]\s*+(?=[\[{(])")
_LIST_ROW = re.compile(r"[\[{(](?P<row>(?:np\.\w++\([^()]*+\)|[^\[\]{}()])*+)[\]})][\s,]*+")
_LIST_CLOSING = re.compile(rf"(?P<bracket>[\]}})]?)\)?;?{_REMARKS}")


class Line(NamedTuple):
    number: int
    text: str
    """Without the mark that makes it a comment."""
    is_comment: bool

    @property
    def shown(self) -> str:
        return show(self.text.strip())


def fault(line: int, message: str) -> ValueError:
    return ValueError(f"line {line}: {message}")


def blank_out(text: str, count: int) -> str:
    """The text with its first lines emptied, so that the others keep their numbers."""
    count = min(count, text.count("\n") + 1)
    return "\n" * count + "".join(text.split("\n", count)[count:])


def read_lines(text: str) -> Iterator[Line]:
    """The lines that are not blank. In a list of lists, each inner one counts as a line."""
    if text.count("\n") > MAX_LINES:
        raise _too_many_lines()
    for line in _inner_lists(text) or _text_lines(text):
        if len(line.text) > MAX_LINE_LENGTH:
            raise fault(
                line.number,
                f"it is past the limit of {show_limit(MAX_LINE_LENGTH)} characters: "
                "give each cell its own line",
            )
        yield line


def _text_lines(text: str) -> Iterator[Line]:
    # Grace lists the legends of all its sets at the top. Each is moved to the & before its set.
    legends: dict[int, Line] = {}
    current_set = 0
    for number, line in enumerate(text.split("\n"), start=1):
        if mark := _COMMENT.match(line):
            comment = Line(number, line[mark.end() :], True)
            if (legend := _LEGEND.match(line)) and int(legend["set"]) > current_set:
                legends[int(legend["set"])] = comment
                continue
            if line.strip() == "&":
                current_set += 1
                comment = legends.get(current_set, comment)
            yield comment
        elif not _BLANK.fullmatch(line):  # A caption such as t = 3 needs no mark.
            yield Line(number, line, bool(_CAPTION.fullmatch(line)))


def _inner_lists(text: str) -> list[Line]:
    """The rows of a table as Mathematica, Python or JSON write it, if the whole text is one."""
    if not (opening := _LIST_OPENING.match(text)):
        return []
    outer = _OUTER_BRACKET.match(text, opening.end())
    position = (outer or opening).end()
    number = 1 + text.count("\n", 0, position)
    lines: list[Line] = []
    while row := _LIST_ROW.match(text, position):
        if len(lines) == MAX_LINES:
            raise _too_many_lines()
        lines.append(Line(number, row["row"].replace("\\\n", "").replace("\n", " "), False))
        number, position = number + row[0].count("\n"), row.end()
    if lines and not outer and "," not in lines[0].text:  # Such as (1+0j), which is one number.
        return []
    closing = _LIST_CLOSING.fullmatch(text, position)
    return lines if closing and bool(closing["bracket"]) == bool(outer) else []


def _too_many_lines() -> ValueError:
    return ValueError(f"the file is past the limit of {MAX_LINES} lines: check it in parts")
