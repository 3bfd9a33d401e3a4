"""The cumulants of the transferred charge, in decimals long enough for any cancellation.

A cumulant of order k can be of order t, or 0, while the moments that it comes from are of order
t^k. So the moments get enough digits to leave an error below the smallest double.
"""

from __future__ import annotations

import decimal
import math
import operator
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, repeat

from spectral.numerics.bernstein import bernstein_reach
from spectral.numerics.series import product, relative_logarithm
from spectral.transport.counting.crossings import Direction, mean_and_variance

_DIGITS_BELOW_ONE = 335


def cumulants(t: int, directions: tuple[Direction, Direction], order: int) -> list[float]:
    """The cumulants of orders 1 … `order`."""
    likelier, rarer = sorted(directions, reverse=True)
    if likelier.chance == 0:
        return [0.0] * order
    digits = _DIGITS_BELOW_ONE + math.ceil(order * math.log10((t + 1) * order))
    context = decimal.Context(
        digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, clamp=0, traps=[]
    )
    with decimal.localcontext(context):
        least, weights = _weights(t, likelier.chance, rarer.chance, digits)
        counts = _binomial_moments(weights, least, order)
        series = _generating_series(counts, likelier.bias)
        if least == 0 and rarer.chance > 0:
            if rarer.chance != likelier.chance:
                odds = repeat(_decimal(rarer.chance / likelier.chance), len(weights) - 1)
                powers = accumulate(odds, operator.mul, initial=Decimal(1))
                counts = _binomial_moments(list(map(operator.mul, weights, powers)), 0, order)
            series = list(map(operator.add, series, _generating_series(counts, rarer.bias)))
            series[0] -= weights[0]  # Both directions have counted N = 0.
        logarithm = relative_logarithm(series)
        return [float(logarithm[k] * math.factorial(k)) + 0.0 for k in range(1, order + 1)]


def _weights(t: int, forth: Fraction, back: Fraction, digits: int) -> tuple[int, list[Decimal]]:
    """The least n ≥ 0 that counts, and numbers proportional to P(n) from there up.

    The recurrence may start from any values, since it forgets them as fast as P grows.
    """
    mean, variance = mean_and_variance(t, forth, back)
    reach = bernstein_reach(digits * math.log(10), float(variance))
    least, most = max(math.floor(mean - reach), 0), min(math.ceil(mean + reach), t)
    a, b, c = _decimal(forth), _decimal(back), _decimal(1 - forth - back)
    weights = [Decimal(0), Decimal(1)]
    for n in range(most, least, -1):
        weights.append((c * n * weights[-1] + b * (t + n + 1) * weights[-2]) / (a * (t - n + 1)))
    return least, weights[:0:-1]


def _binomial_moments(weights: list[Decimal], least: int, order: int) -> list[Decimal]:
    """Σ C(n, k)·weight(n) for k = 0 … `order`, by additions alone and Vandermonde's identity."""
    sums, from_least = weights[::-1], []
    for _ in range(order + 1):
        sums = list(accumulate(sums))
        from_least.append(sums.pop() if sums else Decimal(0))
    return product(from_least, [Decimal(math.comb(least, k)) for k in range(order + 1)])


def _generating_series(moments: list[Decimal], bias: Fraction) -> list[Decimal]:
    """The Taylor series in s of Σ weight(n)·m^n = Σ moment(k)·(m − 1)^k, m = cosh s + b sinh s."""
    excess = [Decimal(0)]
    excess += [_decimal(bias ** (k % 2) / math.factorial(k)) for k in range(1, len(moments))]
    series: list[Decimal] = []
    for moment in reversed(moments):
        series = product([*series, Decimal(0)], excess)
        series[0] = moment
    return series


def _decimal(number: Fraction) -> Decimal:
    return Decimal(number.numerator) / number.denominator
