"""The law of the transferred charge without tunnelling, in integers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from spectral.exact.division import divide, over_one_denominator
from spectral.exact.limits import check_count, length
from spectral.exact.quench import Side
from spectral.numerics.series import product


class SingleFileLaw:
    """The law of the number N of particles that cross, and the sums over their charges."""

    def __init__(self, t: int, left: Side, right: Side) -> None:
        self._t = t
        weights = _crossings(t, left.rho, right.rho)
        self._total = (left.rho.denominator * right.rho.denominator) ** t
        # A particle that crosses to the left counts as one of the opposite charge.
        (rightward, leftward), self._scale = over_one_denominator(left.bias, -right.bias)
        self._directions = ((weights[t:], rightward), ([0, *weights[:t][::-1]], leftward))
        self._digits = t * length(left.rho, right.rho)
        self.primes = 2 * self._scale * left.rho.denominator * right.rho.denominator
        self.unit = self._total * self._scale
        """The k-th moment is an integer over unit^k."""

    def pmf(self, charges: set[int]) -> dict[int, Fraction]:
        """The chances of those charges that are within reach."""
        possible = {j for j in charges if abs(j) <= self._t}
        digits = self._digits + self._t * math.log10(2 * self._scale)
        check_count("j", len(possible), digits=digits, factor_digits=self._t * digits**0.6 / 8)
        total = self._total * (2 * self._scale) ** self._t
        return {
            j: divide(sum(self._weight(j, *way) for way in self._directions), total, self.primes)
            for j in possible
        }

    def moments(self, order: int) -> list[int]:
        """The numerators of the moments 1 … `order`."""
        forth, back = (_moments(*way, self._scale, order) for way in self._directions)
        return [(forth[k] + back[k]) * self._total ** (k - 1) for k in range(1, order + 1)]

    def _weight(self, j: int, weights: list[int], bias: int) -> int:
        """Σ_N weights[N]·P(N charges add up to j), times (2·scale)^t."""
        plus, minus, unit = self._scale + bias, self._scale - bias, 2 * self._scale
        ways = (plus if j > 0 else minus) ** abs(j)
        weight = 0
        for pairs, count in enumerate(range(abs(j), self._t + 1, 2)):
            weight = weight * unit**2 + weights[count] * ways
            ways = ways * (plus * minus * (count + 1) * (count + 2))
            ways //= (pairs + 1) * (count - pairs + 1)
        return weight * (unit if (self._t - j) % 2 else 1)


def _crossings(t: int, left: Fraction, right: Fraction) -> list[int]:
    """The numerators of P(N) for N = −t … t, where N = Binomial(t, ρ_L) − Binomial(t, ρ_R)."""
    forward = left.numerator * (right.denominator - right.numerator)
    backward = right.numerator * (left.denominator - left.numerator)
    neither = left.denominator * right.denominator - forward - backward
    return _power([backward, neither, forward], t)


def _power(polynomial: Sequence[int], exponent: int) -> list[int]:
    """The coefficients of a power Q = P^n, from P·Q′ = n·P′·Q."""
    lowest, *others = polynomial
    if lowest == 0:
        return [0] * exponent + _power(others, exponent)
    power = [lowest**exponent]
    for k in range(1, len(others) * exponent + 1):
        terms = enumerate(others[:k], start=1)
        power.append(
            sum((i * (exponent + 1) - k) * c * power[k - i] for i, c in terms) // (k * lowest)
        )
    return power


def _moments(weights: list[int], bias: int, scale: int, order: int) -> list[int]:
    """Σ_N weights[N]·⟨(scale × the sum of N charges)^k⟩ for k = 0 … order.

    With 1 + e(s) for the generating function of one charge, N of them have Σ_i C(N,i)·e(s)^i.
    """
    orders = range(order + 1)
    single = [bias * scale ** (k - 1) if k % 2 else scale**k for k in orders[1:]]
    excess = [Fraction(0), *(Fraction(m, math.factorial(k)) for k, m in enumerate(single, start=1))]
    power, moments = [1] + [0] * order, [0] * (order + 1)
    for i in orders:
        share = sum(math.comb(count, i) * weight for count, weight in enumerate(weights))
        moments = [moments[k] + share * int(power[k] * math.factorial(k)) for k in orders]
        power = product(power, excess)
    return moments
