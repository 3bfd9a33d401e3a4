"""Logarithms that keep their digits where the libraries' own lose them."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray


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


def log1p(values: NDArray[Any]) -> NDArray[Any]:
    """log(1 + x), real or complex. NumPy's complex one has no relative accuracy near 0."""
    if not np.iscomplexobj(values):
        return np.asarray(np.log1p(values))
    real, imaginary = values.real, values.imag
    shifted, square = 1 + real, imaginary * imaginary
    logarithm = np.empty(values.shape, np.complex128)
    logarithm.real = np.log1p(np.maximum(real * (2 + real) + square, -0.9)) / 2
    # Near −1 it is the excess of the modulus over 1 that has lost the digits.
    if (far := real < -0.5).any():
        logarithm.real[far] = np.log(np.hypot(shifted[far], imaginary[far]))
    logarithm.imag = np.arctan2(imaginary, shifted)
    return logarithm
