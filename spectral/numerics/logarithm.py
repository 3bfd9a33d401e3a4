"""The logarithm of a fraction, to rounding, however long or small the fraction is."""

from __future__ import annotations

import math
from fractions import Fraction


def log_fraction(number: Fraction) -> float:
    """The logarithm of a fraction that is not negative, even beyond the range of doubles."""
    if number == 0:
        return -math.inf
    if 0.5 < number < 2:
        return math.log1p(number - 1)
    if 1e-300 < number < 1e300:
        return math.log(number)
    # The logarithms of a long numerator and denominator would cancel.
    twos = number.numerator.bit_length() - number.denominator.bit_length()
    return math.log(number / Fraction(2) ** twos) + twos * math.log(2)
