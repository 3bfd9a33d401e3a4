"""The phase kt. Rounding the product would move it by 0.2 at t = 10^15."""

from __future__ import annotations

from fractions import Fraction
from functools import cache

import numpy as np

from spectral.common.arrays import Floats
from spectral.common.scalars import rational
from spectral.numerics.chunks import select, where_needed
from spectral.numerics.extended.error_free import two_product

_LARGEST_SAFE_K = 1e290  # Past it, the product can overflow.


def reduced_phase(k: Floats, t: Floats) -> Floats:
    """kt modulo 2π, to an absolute 1e−15, for any double k and a whole t of up to 10^15."""
    is_huge = abs(k) > _LARGEST_SAFE_K
    product, error = two_product(select(is_huge, 0 * k, k), t)
    phase = np.angle(np.exp(1j * product) * np.exp(1j * error))
    return where_needed(is_huge, np.vectorize(_in_integers, otypes=[float]), (k, t), phase)


def _in_integers(k: float, t: float) -> float:
    turn = _two_pi()
    return int(k) * int(t) * turn.denominator % turn.numerator / turn.denominator


@cache
def _two_pi() -> Fraction:
    import mpmath

    return 2 * rational(mpmath.pi(prec=1200), "π")  # kt has up to 1074 bits.
