"""The rows of a JSON table: one object each, in a list or one after the other."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from spectral.cli.tables.layout import column_names, is_header
from spectral.cli.tables.text_rows import MAX_LINES, Row

_COMMENTS = r"(?:\s*+(?://|#|```).*+)*+\s*+"
_END = re.compile(rf"(?P<list>\]?){_COMMENTS}")
_OPENING = re.compile(_COMMENTS + r"(?P<list>\[\s*+)?(?=\{\s*+\"|\])")
_NEXT = re.compile(r"[^\s,]|\Z")
_FORM = 'write a list of rows such as {"x": 0, "f": -0.1}'


class _Pairs(list[tuple[str, object]]):
    """An object, which unlike a dict keeps a key that stands twice."""


# Numbers stay text, so that their digits can be counted.
_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Pairs
)


def json_rows(text: str) -> Iterator[Row] | None:
    """The rows, or None if the text is not JSON."""
    opening = _OPENING.match(text)
    if opening is None:
        return None
    if text.count(",") > 5 * MAX_LINES or text.count("{") > MAX_LINES:
        raise ValueError(f"the file is past the limit of {MAX_LINES} rows: check it in parts")
    return _rows(text, opening.end(), "]" if opening["list"] else "")


def _rows(text: str, position: int, closing: str) -> Iterator[Row]:
    line, counted = 1, 0
    keys: list[str] | None = None
    while True:
        line, counted = line + text.count("\n", counted, position), position
        if not text.startswith("{", position):
            break
        pairs, end = _decode(text, position, line)
        if keys is None:
            keys = sorted(key for key, _ in pairs)
            names = column_names(keys)
        row = dict(pairs)
        if not is_header(names) or len(pairs) != len(keys) or row.keys() != set(keys):
            raise ValueError(f"line {line}: all rows need the same keys, with x and f: {_FORM}")
        yield line, names, [_as_field(row[key]) for key in keys]
        position = next(_NEXT.finditer(text, end)).start()
    rest = _END.fullmatch(text, position)
    if rest is None or rest["list"] != closing:
        raise ValueError(f"line {line}: this is neither a row nor the end of the table: {_FORM}")


def _decode(text: str, position: int, line: int) -> tuple[_Pairs, int]:
    try:
        return _DECODER.raw_decode(text, position)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}: the JSON is broken ({error.msg}): {_FORM}"
        ) from None
    except RecursionError:
        raise ValueError(f"line {line}: the JSON is nested too deeply: {_FORM}") from None


def _as_field(value: object) -> str:
    if isinstance(value, list):
        return "[...]"
    return value.strip() if isinstance(value, str) else json.dumps(value)
