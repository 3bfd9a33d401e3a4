"""Linear algebra on arrays of `Decimal`, which is several times faster than on mpmath's numbers."""

from __future__ import annotations

import decimal
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Decimals: TypeAlias = NDArray[Any]


def digits(count: int) -> AbstractContextManager[decimal.Context]:
    """Compute with so many digits in this thread, whatever context the caller has set."""
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return decimal.localcontext(
        decimal.Context(count, decimal.ROUND_HALF_EVEN, -999_999, 999_999, traps=traps)
    )


def as_decimals(numbers: NDArray[Any]) -> Decimals:
    """Floats or whole numbers, exactly."""
    return np.asarray(np.frompyfunc(Decimal, 1, 1)(numbers))


def rounding_unit(numbers: NDArray[Any]) -> Any:
    """The relative spacing of doubles, or of decimals in the current context."""
    if numbers.dtype == object:
        return Decimal(1).scaleb(1 - decimal.getcontext().prec)
    return np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Elimination:
    """The LU factors of 1 − A, for an A of norm at most 1 with a known number of fixed vectors.

    Then x·(1 − A)x is 0 only for a fixed x, so the pivots can all be taken from the diagonal.
    """

    factors: Decimals
    order: NDArray[np.intp]
    """The unknowns, as they were eliminated."""
    rank: int

    @classmethod
    def of(cls, matrix: Decimals, fixed_count: int) -> Elimination | None:
        """None unless the pivots keep three quarters of the digits, and all the rest is 0."""
        size, least = len(matrix), rounding_unit(matrix).sqrt().sqrt()
        factors, order, rank = np.eye(size, dtype=int) - matrix, np.arange(size), size - fixed_count
        for done in range(rank):
            pair = [done, done + int(factors.diagonal()[done:].argmax())]
            order[pair], factors[pair] = order[pair[::-1]], factors[pair[::-1]]
            factors[:, pair] = factors[:, pair[::-1]]
            if factors[done, done] < least:
                return None
            rest = factors[done + 1 :, done + 1 :]
            column, row = factors[done + 1 :, done], factors[done, done + 1 :]
            rows, columns = np.flatnonzero(column), np.flatnonzero(row)
            column[rows] /= factors[done, done]
            rest[np.ix_(rows, columns)] -= np.outer(column[rows], row[columns])
        is_singular = abs(factors[rank:, rank:]).max(initial=0) < least**2
        return cls(factors, order, rank) if is_singular else None

    def fixed_vectors(self) -> Decimals:
        """Orthonormal rows that span the null space of 1 − A."""
        size = len(self.order)
        rows = self._substituted(as_decimals(np.eye(size, size - self.rank, -self.rank))).T
        for done, row in enumerate(rows):
            row -= (rows[:done] @ row) @ rows[:done] if done else 0
            row /= (row @ row).sqrt()
        return rows

    def solve(self, columns: Decimals) -> Decimals:
        """Some X with (1 − A)·X = columns, which must be orthogonal to the fixed vectors."""
        values = columns[self.order]
        for row in range(1, self.rank):
            values[row] -= self.factors[row, :row] @ values[:row]
        values[self.rank :] = Decimal(0)
        return self._substituted(values)

    def _substituted(self, values: Decimals) -> Decimals:
        """Solve with the upper factor. The values past the rank stay as they are."""
        for row in reversed(range(self.rank)):
            if row + 1 < len(values):
                values[row] -= self.factors[row, row + 1 :] @ values[row + 1 :]
            values[row] /= self.factors[row, row]
        return values[np.argsort(self.order)]
