"""Periods on a circle: divisors, counting by the shortest period, and roots of unity."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from spectral.common.arrays import Complexes, Integers


def divisors(number: int) -> list[int]:
    """The divisors of a positive number, rising."""
    small = [d for d in range(1, math.isqrt(number) + 1) if number % d == 0]
    return sorted({*small, *(number // d for d in small)})


def count_by_period(length: int, repeating: Callable[[int], int]) -> dict[int, int]:
    """Möbius inversion: from how many things repeat after d places, how many first do so."""
    counts: dict[int, int] = {}
    for period in divisors(length):
        counts[period] = repeating(period) - sum(c for d, c in counts.items() if period % d == 0)
    return counts


def roots_of_unity(numerators: Integers, denominators: Integers | int) -> Complexes:
    """exp(2πi·numerator/denominator), exact on the axes and within a rounding elsewhere."""
    quarters = np.rint(4 * numerators / denominators).astype(np.int64)
    angles = (4 * numerators - quarters * denominators) / denominators * (np.pi / 2)
    return np.asarray(np.array([1, 1j, -1, -1j])[quarters % 4] * np.exp(1j * angles) + 0.0)
