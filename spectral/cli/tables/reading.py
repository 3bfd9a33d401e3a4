"""Reading a simulator's table: the columns x and f, and perhaps t and stderr."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spectral.cli.tables.json_rows import json_rows
from spectral.cli.tables.layout import NAMES
from spectral.cli.tables.numerals import Column
from spectral.cli.tables.text_rows import Row, text_rows
from spectral.common.arrays import Booleans, Floats, Integers
from spectral.common.scalars import show, show_limit
from spectral.model.parameters import MAX_TIME


@dataclass(frozen=True)
class Table:
    """The columns that a file has, by name, with one entry for each of its rows."""

    values: dict[str, Floats]
    rounding: dict[str, Floats]
    """How far printing can have moved each value."""
    lines: Integers

    def refuse(self, name: str, where: Booleans, rule: str) -> None:
        """Raise `ValueError` for the first row that breaks a rule, if any does."""
        if where.any():
            row = np.argmax(where)
            raise ValueError(
                f"line {self.lines[row]}: {name} = {show(self.values[name][row])} {rule}"
            )


def read_table(text: str, *, has_stderr: bool = False) -> Table:
    """Every row of a text or JSON table, or a `ValueError` that names the line at fault.

    `has_stderr` settles what the last of three columns without a header is.
    """
    rows = json_rows(text)
    table = _collect(text_rows(text, has_stderr) if rows is None else rows)
    for name in ("x", "t"):
        if (numbers := table.values.get(name)) is not None:
            rule = "is not a whole number: x counts cells and t steps, so check the columns' names"
            table.refuse(name, numbers != np.floor(numbers), rule)
    if (t := table.values.get("t")) is not None:
        rule = f"is out of range: give a number of steps from 0 to {show_limit(MAX_TIME)}"
        table.refuse("t", (t < 0) | (t > MAX_TIME), rule)
    if (stderr := table.values.get("stderr")) is not None:
        table.refuse("stderr", stderr < 0, "is negative: give a standard error")
    return table


def _collect(rows: Iterator[Row]) -> Table:
    columns: dict[int, Column] = {}
    lines = array("q")
    for line, names, fields in rows:
        try:
            columns = columns or _choose_columns(names)
            for position, column in columns.items():
                column.add(fields[position])
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        lines.append(line)
    if not lines:
        raise ValueError("there are no data: give a table with the columns x and f")
    return Table(
        {column.name: column.values() for column in columns.values()},
        {column.name: column.rounding() for column in columns.values()},
        np.array(lines),
    )


def _choose_columns(names: list[str]) -> dict[int, Column]:
    for name in NAMES:
        if names.count(name) > 1:
            raise ValueError(f"more than one column could be {name}: keep one, or rename the rest")
    marks: dict[str, str] = {}
    return {names.index(name): Column(name, marks) for name in NAMES if name in names}
