"""Truncated power series, as lists of coefficients. A result is as long as the first argument."""

from __future__ import annotations

from typing import TypeAlias

from spectral.precise.intervals import Context, Interval

Series: TypeAlias = list[Interval]


def product(f: Series, g: Series) -> Series:
    """f·g."""
    return [sum(f[j] * g[n - j] for j in range(n + 1)) for n in range(len(f))]


def quotient(f: Series, g: Series) -> Series:
    """f/g, from g·h = f."""
    h: Series = []
    for n in range(len(f)):
        h.append((f[n] - sum(h[j] * g[n - j] for j in range(n))) / g[0])
    return h


def square_root(iv: Context, f: Series) -> Series:
    """√f, from h·h = f."""
    h = [iv.sqrt(f[0])]
    for n in range(1, len(f)):
        h.append((f[n] - sum(h[j] * h[n - j] for j in range(1, n))) / (2 * h[0]))
    return h


def logarithm(iv: Context, f: Series) -> Series:
    """log f, from its derivative f′/f."""
    slope = quotient([n * f[n] for n in range(1, len(f))], f)
    return [iv.ln(f[0]), *(coefficient / n for n, coefficient in enumerate(slope, start=1))]
