"""How the page and the verdict write numbers and lists."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spectral.montecarlo.estimates import Estimate


def number(value: float) -> str:
    """Four digits, or more if they would hide that it is not 1."""
    text = f"{value + 0.0:.4g}"
    return f"{value:.10g}" if text in ("1", "-1") else text


def changing(values: Sequence[float]) -> str:
    """A list of numbers, with enough digits to show that they differ."""
    for digits in range(4, 11):
        words = [number(value) if digits == 4 else f"{value:.{digits}g}" for value in values]
        if len(set(words)) > 1:
            break
    return listed(words)


def exact_number(value: float) -> str:
    """A short decimal or a simple fraction if it is one, and otherwise six digits."""
    text, simple = f"{value + 0.0:.6g}", Fraction(value).limit_denominator(999)
    is_fraction = math.isclose(simple, value, rel_tol=1e-12)
    return (
        str(simple) if is_fraction and not math.isclose(float(text), value, rel_tol=1e-12) else text
    )


def with_error(estimate: Estimate) -> str:
    """The mean and the standard error, to the second digit of the error."""
    mean, error = float(estimate.mean), float(estimate.stderr)
    if error <= 1e-12 * abs(mean):
        return number(mean)
    places = max(1 - math.floor(math.log10(error)), 0)
    return f"{round(mean, places) + 0.0:.{places}f} ± {error:.{places}f}"


def angle(radians: float) -> str:
    """A simple multiple of π if it is one."""
    turns = Fraction(radians / math.pi).limit_denominator(60)
    if abs(turns * math.pi - radians) > 1e-7:
        return number(radians)
    top = {0: "0", 1: "π", -1: "-π"}.get(turns.numerator, f"{turns.numerator}π")
    return top if turns.denominator == 1 else f"{top}/{turns.denominator}"


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count > 1)}"


def listed(words: Sequence[object]) -> str:
    *most, last = map(str, words)
    return f"{', '.join(most)} and {last}" if most else last


def numbered(modes: Sequence[int]) -> str:
    """Such as "Mode 2" or "Modes 0–3 and 5"."""
    starts = [mode for mode in modes if mode - 1 not in modes]
    ends = [mode for mode in modes if mode + 1 not in modes]
    runs = [a if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True)]
    return f"Mode{'s' * (len(modes) > 1)} {listed(runs)}"
