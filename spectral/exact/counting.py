"""The distribution of the charge that crosses the wall, in fractions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from spectral.common.scalars import Number, whole_number
from spectral.exact.division import divide, over_one_denominator
from spectral.exact.limits import check_count, check_digits, length, read_integers
from spectral.exact.quench import OneOrMany, Side, read_side

MAX_TIME = 10**4
MAX_ORDER = 40
MAX_PMF_DIGITS = 30_000
MAX_CUMULANT_DIGITS = 200_000
_INSTEAD = "spectral.charge_transfer"


class ChargeTransfer:
    """The exact distribution of the charge carried to the right. `charge_transfer` makes it."""

    def __init__(self, t: int, left: Side, right: Side) -> None:
        self._t = t
        self._digits = t * length(left.rho, right.rho)
        weights = _crossings(t, left.rho, right.rho)
        self._total = (left.rho.denominator * right.rho.denominator) ** t
        # A particle that crosses to the left counts as one of the opposite charge.
        (rightward, leftward), self._scale = over_one_denominator(left.bias, -right.bias)
        self._directions = ((weights[t:], rightward), ([0, *weights[:t][::-1]], leftward))
        self._primes = 2 * self._scale * left.rho.denominator * right.rho.denominator

    def __repr__(self) -> str:
        return f"<exact.ChargeTransfer after {self._t} steps>"

    def pmf(self, j: OneOrMany) -> Any:
        """The probability that the charge carried is j.

        Parameters
        ----------
        j : whole number, or a sequence of them

        Returns
        -------
        Fraction, or a list of them

        Notes
        -----
        Each j costs O(t) products of long integers. A call that would take more than some seconds
        is refused, and the error says how many values one call can give.
        """
        charges, many = read_integers(j, "j")
        possible = {j for j in charges if abs(j) <= self._t}
        digits = self._digits + self._t * math.log10(2 * self._scale)
        check_count("j", len(possible), digits=digits, factor_digits=self._t * digits**0.6 / 8)
        total = self._total * (2 * self._scale) ** self._t
        values = {
            j: divide(sum(self._weight(j, *way) for way in self._directions), total, self._primes)
            for j in possible
        }
        zero = Fraction(0)
        results = [values.get(j, zero) for j in charges]
        return results if many else results[0]

    def cumulants(self, order: Number) -> list[Fraction]:
        """The cumulants of the orders 1 … `order`: the mean, the variance, and so on.

        Parameters
        ----------
        order : whole number
            From 1 to 40, and so that the last cumulant has at most 200000 digits.
        """
        digits = 1 + self._digits + math.log10(self._scale)
        order = whole_number(
            order,
            "order",
            minimum=1,
            maximum=min(MAX_ORDER, int(MAX_CUMULANT_DIGITS / digits)),
            remedy="ask for fewer cumulants (long fractions lower the limit)",
        )
        # The k-th moment and cumulant are integers over (total·scale)^k.
        parts = [_moments(*way, self._scale, order) for way in self._directions]
        moments = [1] + [
            (parts[0][k] + parts[1][k]) * self._total ** (k - 1) for k in range(1, order + 1)
        ]
        cumulants = [0]
        for k in range(1, order + 1):
            lower = sum(
                math.comb(k - 1, i - 1) * cumulants[i] * moments[k - i] for i in range(1, k)
            )
            cumulants.append(moments[k] - lower)
        unit = self._total * self._scale
        return [divide(cumulants[k], unit**k, self._primes) for k in range(1, order + 1)]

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


def charge_transfer(
    t: Number, *, rho_left: Number, rho_right: Number, mu_left: Number, mu_right: Number
) -> ChargeTransfer:
    """The distribution of the charge carried to the right across the wall, at Γ = 0, exactly.

    Parameters
    ----------
    t : whole number
        The number of steps, from 0 to 10^4.
    rho_left, rho_right, mu_left, mu_right : number
        The density and the mean charge of a site on each side. A side may be empty or full.

    Returns
    -------
    ChargeTransfer
        With ``.pmf(j)`` and ``.cumulants(order)``.

    Notes
    -----
    It holds 2t + 1 long integers. A probability may have at most 30000 digits.

    Examples
    --------
    >>> from spectral import exact
    >>> transfer = exact.charge_transfer(2, rho_left=0.5, rho_right=0.5, mu_left=0, mu_right=0)
    >>> print(*transfer.pmf(range(-2, 3)))
    1/32 1/4 7/16 1/4 1/32
    >>> print(*transfer.cumulants(4))
    0 3/4 0 -3/16
    """
    t = whole_number(
        t,
        "t",
        minimum=0,
        maximum=MAX_TIME,
        remedy=f"exact fractions grow with t, so use {_INSTEAD}",
    )
    left, right = read_side(rho_left, mu_left, "left"), read_side(rho_right, mu_right, "right")
    scale = math.lcm(left.bias.denominator, right.bias.denominator)
    per_step = length(left.rho, right.rho) + math.log10(2 * scale)
    check_digits(t, per_step=per_step, fixed=0, instead=_INSTEAD, limit=MAX_PMF_DIGITS)
    return ChargeTransfer(t, left, right)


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
    single = [0] + [bias * scale ** (k - 1) if k % 2 else scale**k for k in range(1, order + 1)]
    power, moments = [1] + [0] * order, [0] * (order + 1)
    for i in range(order + 1):
        share = sum(math.comb(count, i) * weight for count, weight in enumerate(weights))
        moments = [moment + share * term for moment, term in zip(moments, power, strict=True)]
        power = [
            sum(math.comb(k, m) * power[m] * single[k - m] for m in range(k))
            for k in range(order + 1)
        ]
    return moments
