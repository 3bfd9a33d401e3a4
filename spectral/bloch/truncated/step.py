"""One step of the automaton on the coefficients of strings, as products of small factors.

A gate that keeps the uniform state maps the letters 00 to themselves, and no others to them. So a
layer leaves a string's first letter in the pair of sites where it was, and from each `start` in
that pair to each other it is a Kronecker product of slices of the gate.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.bloch.truncated import strings
from spectral.common.arrays import Floats

Vectors: TypeAlias = NDArray[Any]
"""Real or complex coefficients, with the strings on the last axis."""

Map: TypeAlias = Callable[[Vectors], Vectors]

_Operation: TypeAlias = tuple[np.ufunc, Floats, Floats, Floats]  # Two operands, and the result.
_Factors: TypeAlias = list[Floats]
_Layer: TypeAlias = list[list[_Factors]]  # By the start after the layer, and the start before.

WORK_VECTORS = 9
"""The memory of a product, in vectors: the argument, the result and the space to work in."""
CACHED_ENTRIES = 2**15
"""How many coefficients to move at once, where there is a choice."""


@dataclass(frozen=True, eq=False)
class StringStep:
    """The projected propagator of one gate or of a stack of them. `of` gives it at k = 0."""

    support: int
    first: _Layer
    second: _Layer
    dtype: type[np.float64 | np.complex128] = np.float64

    @classmethod
    def of(cls, matrices: Floats, support: int) -> StringStep:
        """The step on real vectors, of doubly stochastic matrices of shape (…, 9, 9)."""
        gates = strings.gate_on_letters(matrices)
        across = _layer(gates, support, _between(support))
        within = _layer(gates, _between(support), support)
        # Observables meet the layers in reverse. A pair across cells begins on a right site.
        return cls(support, [row[::-1] for row in across[::-1]], within)

    @property
    def dimension(self) -> int:
        return strings.dimension(self.support)

    def at(self, k: float | Floats) -> StringStep:
        """The step on complex vectors at this momentum, or at a stack of them.

        The real and imaginary parts are one more axis of the tensor, on which a phase is a
        rotation. So all the arithmetic is real, which is several times faster.
        """

        def turned(factors: _Factors, cells: int) -> _Factors:
            cos, sin = np.cos(cells * k), np.sin(cells * k)
            rotation = np.stack([np.stack([cos, -sin], -1), np.stack([sin, cos], -1)], -2)
            last = factors[-1][..., :, None, :, None] * rotation[..., None, :, None, :]
            return [*factors[:-1], last.reshape(*last.shape[:-4], 2 * last.shape[-4], -1)]

        # A start that moves from a right site to a left one is in the next cell.
        first = [[turned(self.first[i][j], j - i) for j in (0, 1)] for i in (0, 1)]
        second = [[turned(factors, 0) for factors in row] for row in self.second]
        return StringStep(self.support, first, second, np.complex128)

    def adjoint(self) -> StringStep:
        return replace(self, first=_transposed(self.second), second=_transposed(self.first))

    def __call__(self, vectors: Vectors) -> Vectors:
        """The product with vectors of shape (…, dimension), whose … a stack must broadcast to."""
        return self.repeated(vectors.shape[:-1])(vectors)

    def repeated(self, stack: tuple[int, ...] = ()) -> Map:
        """The same product for many calls from one thread, with its arrays laid out in advance."""
        size = math.prod(stack) * self.dimension * np.dtype(self.dtype).itemsize // 8
        middle_size = size // 2 * 3 ** (_between(self.support) - self.support)
        # Fresh arrays for each factor would cost more in page faults than all the arithmetic.
        space = np.empty(2 * size + 3 * middle_size)
        before, after = space[: 2 * size].reshape(2, *stack, 2, -1)
        middle, *spare = space[2 * size :].reshape(3, -1)
        middle = middle.reshape(*stack, -1)
        plan: list[_Operation] = []
        for start in (0, 1):
            for old in (0, 1):
                plan += _kronecker(self.first[start][old], before[..., old, :], middle, spare, old)
            for new in (0, 1):
                plan += _kronecker(
                    self.second[new][start], middle, after[..., new, :], spare, start
                )
        source, result = (array.reshape(*stack, -1).view(self.dtype) for array in (before, after))

        def product(vectors: Vectors) -> Vectors:
            source[...] = vectors
            for function, left, right, out in plan:
                function(left, right, out)
            return np.array(result)

        return product

    def matrix(self) -> Vectors:
        """The dense matrix, or a stack of them."""
        stack = self.first[0][0][-1].shape[:-2]
        size = self.dimension
        matrix = np.empty((*stack, size, size), self.dtype)
        width = max(1, CACHED_ENTRIES // (size * math.prod(stack)))
        for begin in range(0, size, width):
            units = np.eye(min(width, size - begin), size, begin)
            units = np.expand_dims(units, tuple(range(1, len(stack) + 1)))
            columns = self(np.broadcast_to(units, (len(units), *stack, size)))
            matrix[..., begin : begin + width] = np.moveaxis(columns, 0, -1)
        return matrix


def _between(support: int) -> int:
    """The longest span between the layers that matters.

    The second layer cannot pull in an end that the first has pushed out. So a string can come
    back from one site more than the support, with one end out and one in, and that span is odd.
    """
    return support | 1


def _layer(gates: Floats, support_before: int, support_after: int) -> _Layer:
    def pairs(site: int, start: int, support: int) -> list[int]:
        lefts, rights = (strings.letters(s, start, support) for s in (site, site + 1))
        return [3 * left + right for left in lefts for right in rights]

    def factors(after: int, before: int) -> _Factors:
        return [
            gates.take(pairs(site, after, support_after), axis=-2).take(
                pairs(site, before, support_before), axis=-1
            )
            for site in range(0, max(before + support_before, after + support_after), 2)
        ]

    return [[factors(after, before) for before in (0, 1)] for after in (0, 1)]


def _transposed(layer: _Layer) -> _Layer:
    return [[[f.swapaxes(-1, -2).copy() for f in layer[j][i]] for j in (0, 1)] for i in (0, 1)]


def _kronecker(
    factors: _Factors, tensor: Floats, target: Floats, spare: list[Floats], term: int
) -> Iterator[_Operation]:
    """The operations that put the term 0 of a sum into `target`, or add a later one to it.

    Each factor acts on the axis at one end of the tensor and moves it to the other end, which is
    one matrix product. The end that grows the tensor more comes last.
    """
    stack, size = tensor.shape[:-1], tensor.size
    left, right = factors[0].shape, factors[-1].shape
    from_left = left[-2] * right[-1] <= right[-2] * left[-1]
    for turn, factor in enumerate(factors if from_left else factors[::-1], start=1):
        rows, columns = factor.shape[-2:]
        size = size // columns * rows
        out = target if term == 0 and turn == len(factors) else spare[turn % 2][:size]
        if from_left:
            tensor = tensor.reshape(*stack, columns, -1).swapaxes(-1, -2)
            yield np.matmul, tensor, factor.swapaxes(-1, -2), out.reshape(*stack, -1, rows)
        else:
            tensor = tensor.reshape(*stack, -1, columns).swapaxes(-1, -2)
            yield np.matmul, factor, tensor, out.reshape(*stack, rows, -1)
        tensor = out
    if term:
        yield np.add, target, tensor.reshape(target.shape), target
