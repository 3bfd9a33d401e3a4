"""The one division at the end, without the quadratic cost of Euclid's algorithm."""

from __future__ import annotations

import math
import numbers
from fractions import Fraction
from typing import NamedTuple, cast


class _LowestTerms(NamedTuple):
    numerator: int
    denominator: int


# Fraction trusts another Rational to be in lowest terms, and copies it without a gcd.
numbers.Rational.register(_LowestTerms)


def divide(numerator: int, denominator: int, primes: int) -> Fraction:
    """numerator/denominator, where each prime factor of the denominator divides `primes`."""
    if numerator == 0:
        return Fraction(0)
    while (common := math.gcd(primes, numerator, denominator)) > 1:
        numerator //= common
        denominator //= common
        primes = common * common  # Squaring removes a high power in a few rounds.
    return Fraction(cast(Fraction, _LowestTerms(numerator, denominator)))


def over_one_denominator(*fractions: Fraction) -> tuple[list[int], int]:
    """The numerators of the fractions over their least common denominator, and that denominator."""
    common = math.lcm(*(fraction.denominator for fraction in fractions))
    return [f.numerator * (common // f.denominator) for f in fractions], common
