"""Complex matrices of whole numbers over a power of two, many times faster than mpmath's."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Complexes

BITS = 384
ONE = 1 << BITS

_scaled = np.frompyfunc(lambda number: round(Fraction(number) * ONE), 1, 1)


@dataclass(frozen=True, eq=False)
class FixedPoint:
    """The matrix (parts[0] + i·parts[1])/ONE, with the operators of an array."""

    parts: NDArray[np.object_]

    @classmethod
    def of(cls, real: Any, imag: Any = 0) -> FixedPoint:
        """From matrices of floats or fractions."""
        return cls(_scaled(np.array(np.broadcast_arrays(real, imag), object)))

    @classmethod
    def from_complex(cls, matrix: Complexes) -> FixedPoint:
        return cls.of(matrix.real, matrix.imag)

    @classmethod
    def concatenate(cls, matrices: list[FixedPoint]) -> FixedPoint:
        """The rows of all the matrices."""
        return cls(np.concatenate([matrix.parts for matrix in matrices], axis=1))

    def rounded(self) -> Complexes:
        real, imag = (self.parts / ONE).astype(np.float64)
        return np.asarray(real + 1j * imag)

    def __len__(self) -> int:
        return int(self.parts.shape[1])

    def __getitem__(self, rows: Any) -> FixedPoint:
        return FixedPoint(self.parts[:, rows])

    def __add__(self, other: FixedPoint) -> FixedPoint:
        return FixedPoint(self.parts + other.parts)

    def __sub__(self, other: FixedPoint) -> FixedPoint:
        return FixedPoint(self.parts - other.parts)

    def __matmul__(self, other: FixedPoint) -> FixedPoint:
        (a, b), (c, d) = self.parts, other.parts
        product = [a @ c - b @ d, a @ d + b @ c] if b.any() else [a @ c, a @ d]
        return FixedPoint(np.array(product, object) >> BITS)

    def transpose(self) -> FixedPoint:
        return FixedPoint(self.parts.swapaxes(1, 2))

    def adjoint(self) -> FixedPoint:
        return FixedPoint(np.array([self.parts[0].T, -self.parts[1].T], object))

    def norm(self) -> float:
        """The Frobenius norm."""
        return self._length() / ONE

    def normalised(self) -> FixedPoint:
        return FixedPoint((self.parts << BITS) // self._length())

    def _length(self) -> int:
        return math.isqrt((self.parts**2).sum())
