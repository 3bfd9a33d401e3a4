"""Interval arithmetic in private mpmath contexts, refined until the digits are certain.

Every formula of this route gives an interval that holds the true value. Cancellation shows as a
wide interval, and `refine` answers it with more working precision.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

from mpmath.ctx_iv import MPIntervalContext
from mpmath.ctx_mp import MPContext

from spectral.precise.results import Real, bits_for, mantissa_and_exponent

Context: TypeAlias = Any
"""An interval context like `mpmath.iv`. Its `prec` is the accuracy to aim for, in bits."""
Interval: TypeAlias = Any

MAX_CANCELLED_DIGITS = 3000
_HEADROOM = 32  # So that the first attempt is the last, unless seven digits cancel.
_HUGE = 10**50  # From 10^154 on, mpmath's erfc overflows a float.


class _Contexts(threading.local):
    def __init__(self) -> None:
        self.intervals = MPIntervalContext()
        self.points = MPContext()


_contexts = _Contexts()


@contextmanager
def precision(bits: int) -> Iterator[Context]:
    """This thread's own interval context, at so many bits."""
    iv = _contexts.intervals
    before, iv.prec = iv.prec, bits
    try:
        yield iv
    finally:
        iv.prec = before


def refine(
    enclose: Callable[[Context], Sequence[Interval]], digits: int, what: str, *, spare_bits: int = 0
) -> list[Real]:
    """The numbers that `enclose` holds, each to `digits`. An exact 0 must be the interval [0, 0].

    The precision may grow by MAX_CANCELLED_DIGITS, and by `spare_bits` on top of that.
    """
    wanted = bits_for(digits) + 4
    bits = wanted + _HEADROOM
    limit = bits + bits_for(MAX_CANCELLED_DIGITS) + spare_bits
    while True:
        with precision(bits) as iv:
            values = enclose(iv)
            missing = max(_missing_bits(iv, value, wanted) for value in values)
            if missing <= 0:
                return [Real(*mantissa_and_exponent(v.mid._mpi_[0]), digits) for v in values]
        if bits == limit:
            raise ValueError(
                f"{what} cancels to more than the limit of {MAX_CANCELLED_DIGITS} digits: pass "
                "numbers with fewer digits, or use spectral.exact where it has this quantity"
            )
        bits = min(bits + missing + _HEADROOM, limit)


def interval(iv: Context, number: Fraction) -> Interval:
    """An interval around a fraction, which mpmath 1.3 cannot convert by itself."""
    return iv.mpf(number.numerator) / number.denominator


def widen(iv: Context, value: Interval, error: Interval) -> Interval:
    """The interval value ± error."""
    return value + iv.mpf([-1, 1]) * error


def bits_below_one(number: Fraction) -> int:
    """log₂(1/number), rounded up, for a number in (0, 1]."""
    return (math.ceil(1 / number) - 1).bit_length()


def erf(iv: Context, u: Interval) -> Interval:
    """The error function, which mpmath's intervals lack."""
    return _monotone(iv, _contexts.points.erf, u)


def erfc(iv: Context, u: Interval) -> Interval:
    """1 − erf(u), for u ≥ 0. It loses log₂(u²) bits."""
    if u.a < _HUGE:
        return _monotone(iv, _contexts.points.erfc, u)
    # The asymptotic series alternates, so its error is less than the first term left out.
    total, term, n = iv.zero, iv.one, 0
    while iv.mag(term) > -iv.prec:
        total, term, n = total + term, -term * (2 * n + 1) / (2 * u**2), n + 1
    return iv.exp(-(u**2)) / (u * iv.sqrt(iv.pi)) * widen(iv, total, term)


def _monotone(iv: Context, function: Callable[[Any], Any], argument: Interval) -> Interval:
    mp = _contexts.points
    mp.prec = iv.prec + _HEADROOM
    ends = sorted(function(mp.make_mpf(end)) for end in argument._mpi_)
    return iv.mpf(ends) * widen(iv, iv.one, iv.eps)


def _missing_bits(iv: Context, value: Interval, wanted: int) -> int:
    if value.a == value.b:
        return 0
    if 0 in value or value.delta.b == iv.inf:
        return int(iv.prec)
    return int(min(iv.mag(value.delta) - iv.mag(abs(value).a) + wanted, iv.prec))
