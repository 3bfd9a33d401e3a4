"""What the words of a header or of a caption say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from spectral.cli.tables.reading.fields import split, width
from spectral.cli.tables.reading.numerals import is_numeral, is_whole

NAMES = ("t", "x", "f", "stderr")
_SYNONYMS = {
    "x": ("cell", "position"),
    "f": ("charge", "mean", "q"),
    "t": ("time", "step", "steps"),
    "stderr": ("standarderror", "stderror", "sem", "se", "error", "err"),
}
_CHARGE = "|".join(("f", *_SYNONYMS["f"]))
_ERROR = "|".join(("stderr", *_SYNONYMS["stderr"]))
COMPOUNDS = {
    "f": re.compile(rf"(?:{_CHARGE})(?:mean|avg|average)|(?:mean|avg|average)(?:{_CHARGE})"),
    "stderr": re.compile(rf"(?:{_CHARGE})(?:{_ERROR})|(?:{_ERROR})(?:{_CHARGE})"),
}
"""Names such as f_mean and f_sem, which serve if a needed column has no plainer one."""

_TIME = r"(?:t|time|steps?|time[ _]?step)"
_UNIT = re.compile(r" ?(?:\([^()]{0,40}\)|\[[^\[\]]{0,40}\])")
_LABEL = re.compile(r"^\s*+(?:columns?|fields?)\s*+[:=]", re.IGNORECASE)
_NOT_A_LETTER = re.compile(r"[\s_.'\"<>⟨⟩-]")
_TIME_IN_BRACKETS = re.compile(rf" ?[(\[](?:x, ?)?{_TIME} ?= ?(\d++)[)\]]", re.IGNORECASE)
_TIMED_WORD = re.compile(
    rf"(?:(?P<name>{_CHARGE}|{_ERROR})[ _.]?)?{_TIME}[ _.]?=? ?(?P<t>\d++)(?:\.0*+)?", re.IGNORECASE
)
_TIME_SUFFIX = re.compile(r"@(\d++)$")
_TIME_IN_PROSE = re.compile(
    rf"(?<![\w./])(?<!cpu )(?<!wall )(?<!run )(?<!elapsed )(?P<word>{_TIME}) {{0,20}}+[=:]?\s*+"
    r"(?P<t>\d++(?:\.\d*+)?(?:e\+?\d++)?)(?![\w:/*^-]|,\d| ?(?:m?s|sec\w*+|min\w*+|K)\b(?! ?=))",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(?:v|x|var|col|column)?(\d{1,4})")


def header_words(line: str, delimiter: str) -> list[str]:
    """The words of a header, without units. The time in f(t=3) stays, as f@3."""
    line = _TIME_IN_BRACKETS.sub(r"@\1", _LABEL.sub("", line))
    return [word if plain(word) else "" for word in split(_UNIT.sub("", line), delimiter)]


def plain(word: str) -> str:
    """The word in lower case, without spaces, punctuation and a time in brackets."""
    return _NOT_A_LETTER.sub("", _TIME_SUFFIX.sub("", word)).lower()


def column_names(words: Sequence[str]) -> list[str]:
    """The plain words, with a synonym replaced unless its proper name is there too."""
    names = [plain(word) for word in words]
    proper = {word: name for name in NAMES if name not in names for word in _SYNONYMS[name]}
    return [proper.get(name, name) for name in names]


def names_x_and_f(words: Sequence[str]) -> bool:
    names = column_names(words)
    return "x" in names and "f" in names and not any(map(is_numeral, names))


def timed_name(word: str) -> tuple[str, str] | None:
    """The name and the time of a column such as t=3, f(t=3) or err_t3."""
    if suffix := _TIME_SUFFIX.search(word):
        return column_names([word])[0], suffix[1]
    match = _TIMED_WORD.fullmatch(word)
    return (column_names([match["name"] or "f"])[0], match["t"]) if match else None


def is_pivot(words: Sequence[str]) -> bool:
    """Whether the words are x and then times, or t and then cells."""
    corner = column_names(words[:1])
    return corner in (["x"], ["t"]) and len(words) > 2 and all(map(is_whole, words[1:]))


def is_numbering(words: Sequence[str]) -> bool:
    """Whether the words only count the columns, as 0 1 2 or V1 V2 do, perhaps after an index."""
    words = words[: width(words)]
    counted = [
        _NUMBERED.fullmatch(plain(word)) for word in (words[1:] if words[:1] == [""] else words)
    ]
    first = 0 if words and words[-1].isdigit() else 1
    numbers = [match and int(match[1]) for match in counted]
    return len(numbers) > 1 and numbers == list(range(first, first + len(numbers)))


def time_in(comment: str) -> str | None:
    """The time that a comment such as "t = 3, rho = 0.5" states."""
    matches = list(_TIME_IN_PROSE.finditer(comment))
    matches = [match for match in matches if match["word"] == "t"] or matches
    return matches[0]["t"] if len({match["t"] for match in matches}) == 1 else None
