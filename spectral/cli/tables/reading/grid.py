"""A table as a file lays it out, before its columns have a meaning."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple


class Header(NamedTuple):
    line: int
    words: list[str]
    """One for each column."""
    may_be_title: bool = False
    """It has a word for each column, but nothing else shows that it names them."""


class Caption(NamedTuple):
    """The time that a comment above a block of rows, or a header above a column, states."""

    line: int
    time: str


class Row(NamedTuple):
    line: int
    fields: list[str]
    caption: Caption | None = None
    lines: list[int] | None = None
    """The line of each field, if the table was transposed."""


@dataclass(frozen=True)
class Grid:
    """It has at least one row. The rows are made as they are read, since there can be millions."""

    header: Header | None
    width: int
    rows: Iterator[Row]
    notes: list[str]
    """What was taken for what, where the file left room for doubt. Every stage may add to it."""

    def peek(self, count: int) -> tuple[list[Row], Grid]:
        """The first rows, and a grid that still has them."""
        first = list(islice(self.rows, count))
        return first, replace(self, rows=chain(first, self.rows))


def no_data() -> ValueError:
    return ValueError("there are no data: give a table with the columns x and f")
