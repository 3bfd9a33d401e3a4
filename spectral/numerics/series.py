"""Truncated power series, as lists of coefficients. A result is as long as the first argument.

A coefficient is any number with arithmetic: a fraction, a decimal, an interval or an array.
"""

from __future__ import annotations

import operator
from typing import Any, Protocol, TypeAlias

Series: TypeAlias = list[Any]


class Functions(Protocol):
    """What takes the root and the logarithm of a coefficient, as a context of mpmath does."""

    def sqrt(self, number: Any, /) -> Any: ...

    def ln(self, number: Any, /) -> Any: ...


def product(f: Series, g: Series) -> Series:
    """f·g."""
    return [sum(map(operator.mul, f, g[n::-1])) for n in range(len(f))]


def quotient(f: Series, g: Series) -> Series:
    """f/g, from g·h = f."""
    h: Series = []
    for n in range(len(f)):
        h.append((f[n] - sum(h[j] * g[n - j] for j in range(n))) / g[0])
    return h


def square_root(functions: Functions, f: Series) -> Series:
    """√f, from h·h = f."""
    h = [functions.sqrt(f[0])]
    for n in range(1, len(f)):
        h.append((f[n] - sum(h[j] * h[n - j] for j in range(1, n))) / (2 * h[0]))
    return h


def logarithm(functions: Functions, f: Series) -> Series:
    """log f."""
    return [functions.ln(f[0]), *relative_logarithm(f)[1:]]


def relative_logarithm(f: Series) -> Series:
    """log(f/f₀)."""
    slope = logarithmic_derivative([coefficient / f[0] for coefficient in f])
    return [0 * f[0], *(coefficient / n for n, coefficient in enumerate(slope, start=1))]


def logarithmic_derivative(f: Series) -> Series:
    """f′/f for f₀ = 1, one term shorter than f. Nothing is divided, so integers stay integers."""
    slope: Series = []
    for n in range(1, len(f)):
        slope.append(n * f[n] - sum(map(operator.mul, slope, f[n - 1 : 0 : -1])))
    return slope


def relative_exponential(f: Series) -> Series:
    """exp(f − f₀), from h′ = f′·h."""
    slope, h = [n * f[n] for n in range(1, len(f))], [0 * f[0] + 1]
    for n in range(1, len(f)):
        h.append(sum(map(operator.mul, slope, h[::-1])) / n)
    return h
