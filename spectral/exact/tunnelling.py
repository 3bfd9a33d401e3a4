"""The law of the transferred charge with tunnelling, in integers.

If a particles set out from one side and b ≤ a from the other, a − b + K of the former cross and K
of the latter. The polynomial D(a,b) = E[z^K] has D(a,0) = 1, D(a,1) = 1 + (z−1)Γ^a and

    b·D(a,b+1)·D(a,b−1) = a·D(a+1,b)·D(a−1,b) − (a−b)·D(a,b)²,   a > b

It is found at whole z, which is cheaper than dividing polynomials. With d the denominator of Γ,
D(a,b)·d^{ab} is then whole, so every division is exact.
"""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.exact.division import divide, over_one_denominator
from spectral.exact.limits import length
from spectral.exact.quench import Side

MAX_WORK = 4.5e12
"""The operations, t³, times the square of their digits."""

Polynomial: TypeAlias = NDArray[Any]
"""Python integers: coefficients by rising power, or the values at z = 1, 2, …."""


def latest_time(tunnelling: Fraction, digits_per_step: float) -> int:
    """The last t whose table takes no more than some seconds."""

    def work(t: int) -> float:
        # Short integers cost as much as those of a few hundred digits.
        return t**3 * (t * t * length(tunnelling) + t * digits_per_step + 1000) ** 2

    return next(t for t in count() if work(t + 1) > MAX_WORK)


class TunnellingLaw:
    """The chances of all j = −2t … 2t, as numerators over `unit`."""

    def __init__(self, t: int, left: Side, right: Side, tunnelling: Fraction) -> None:
        # A particle that crosses to the left counts as one of the opposite charge.
        (rightward, leftward), scale = over_one_denominator(left.bias, -right.bias)
        crossed = _crossed(t, left.rho, right.rho, tunnelling)
        given_left = [_add_charges(list(row[:, None]), leftward, scale) for row in crossed]
        weights = _add_charges(given_left, rightward, scale)
        self._weights = dict(zip(range(-2 * t, 2 * t + 1), weights, strict=True))
        per_step = (2 * scale) ** 2 * left.rho.denominator * right.rho.denominator
        self.primes = per_step * tunnelling.denominator
        self.unit: int = per_step**t * tunnelling.denominator ** (t * t)

    def pmf(self, charges: set[int]) -> dict[int, Fraction]:
        """The chances of those charges that are within reach."""
        possible = charges & self._weights.keys()
        return {j: divide(self._weights[j], self.unit, self.primes) for j in possible}

    def moments(self, order: int) -> list[int]:
        """The numerators of the moments k = 1 … `order`, over unit^k."""
        return [
            sum(j**k * weight for j, weight in self._weights.items()) * self.unit ** (k - 1)
            for k in range(1, order + 1)
        ]


def _crossed(t: int, left: Fraction, right: Fraction, tunnelling: Fraction) -> NDArray[Any]:
    """The numerators of the chances that i particles cross to the right and k to the left."""
    generating = _generating_values(t, tunnelling)
    from_left, from_right = _binomial(t, left), _binomial(t, right)
    crossed = np.zeros((t + 1, t + 1), object)
    for surplus in range(t + 1):
        exchanged = np.arange(t - surplus + 1)
        forth, back = np.zeros((2, exchanged.size), object)
        for b in range(exchanged.size):
            a = b + surplus
            lift = tunnelling.denominator ** (t * t - a * b)
            values = generating[b][a][: exchanged.size] * lift
            forth += values * (from_left[a] * from_right[b])
            back += values * (from_left[b] * from_right[a])
        crossed[exchanged + surplus, exchanged] = _interpolate(forth)
        crossed[exchanged, exchanged + surplus] = _interpolate(back)
    return crossed


def _generating_values(t: int, tunnelling: Fraction) -> list[dict[int, Polynomial]]:
    """D(a,b)·d^{ab} at z = 1 … t + 1, as [b][a], for all b ≤ a with a + b ≤ 2t."""
    excess, d = np.arange(t + 1).astype(object), tunnelling.denominator
    columns = [
        dict.fromkeys(range(2 * t + 1), np.ones(t + 1, object)),
        {a: d**a + excess * tunnelling.numerator**a for a in range(1, 2 * t)},
    ]
    for b in range(1, t):
        before, now = columns[-2:]
        columns.append(
            {
                a: (now[a + 1] * now[a - 1] * a - now[a] ** 2 * (a - b)) // (before[a] * b)
                for a in range(b + 1, 2 * t - b)
            }
        )
    return columns


def _binomial(t: int, rho: Fraction) -> list[int]:
    full, empty = rho.numerator, rho.denominator - rho.numerator
    return [math.comb(t, n) * full**n * empty ** (t - n) for n in range(t + 1)]


def _interpolate(values: Polynomial) -> Polynomial:
    """The whole coefficients of the polynomial with these values at z = 1, 2, …, by Newton."""
    differences = []
    for order in range(1, len(values) + 1):
        differences.append(values[0])
        values = np.diff(values) // order
    coefficients = np.zeros(len(differences), object)
    for z in range(len(differences), 0, -1):
        coefficients = np.roll(coefficients, 1) - z * coefficients
        coefficients[0] += differences[z - 1]
    return coefficients


def _add_charges(laws: list[Polynomial], bias: int, scale: int) -> Polynomial:
    """The mixture of each laws[n] with n more charges added, over (2·scale)^t, by Horner's rule."""
    total, lift = laws[-1], 1
    for law in laws[-2::-1]:
        wider, lift = np.zeros(len(total) + 2, object), lift * 2 * scale
        wider[:-2] = total * (scale - bias)
        wider[2:] += total * (scale + bias)
        margin = (len(wider) - len(law)) // 2
        wider[margin:-margin] += law * lift
        total = wider
    return total
