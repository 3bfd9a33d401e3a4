"""One layer of gates on the coefficients of strings, as a list of matrix products.

A gate that keeps the state maps the letters 00 to themselves, and no others to them. So a layer
leaves a string's first letter in the pair of sites where it was. From each start in that pair to
each other it is a Kronecker product: a slice of the gate on that first pair, the *head*, the whole
gate on each pair of the *bulk*, and a slice on the last pair, the *tail*.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spectral.bloch.truncated.basis.strings import Strings
from spectral.common.arrays import Floats
from spectral.numerics.chunks import largest_divisor

_SMALL_PRODUCT = 900_000
"""Up to about so many multiplications stay in the cache, and BLAS does them without copies."""


class Product(NamedTuple):
    """``target = matrix @ source``, on views of the shape (…, batch, rows, columns)."""

    matrix: Floats
    source: Floats
    target: Floats

    def transposed(self) -> Product:
        return Product(self.matrix.swapaxes(-1, -2), self.target, self.source)

    def operands(self) -> tuple[Floats, Floats, Floats]:
        """The arguments of `numpy.matmul`, with the columns in chunks and the result in rows."""
        rows, inner = self.matrix.shape[-2:]
        views = self.source, self.target
        if self.source.shape[-1] == 1:  # The batch serves as the columns, which saves calls.
            views = self.source.swapaxes(-1, -3), self.target.swapaxes(-1, -3)
        columns = views[0].shape[-1]
        width = largest_divisor(columns, _SMALL_PRODUCT // max(rows * inner, 1))
        source, target = (
            view.reshape(*view.shape[:-1], columns // width, width).swapaxes(-2, -3)
            for view in views
        )
        matrix = self.matrix[..., None, None, :, :]
        if target.strides[-1] <= target.strides[-2]:
            return np.ascontiguousarray(matrix), source, target
        matrix, source, target = (array.swapaxes(-1, -2) for array in (matrix, source, target))
        return source, np.ascontiguousarray(matrix), target


class Plan(NamedTuple):
    """A layer's products, and the views that they begin with, by the start in a cell."""

    short: list[Floats]
    products: list[Product]


@dataclass(frozen=True, eq=False)
class Layer:
    """A layer that takes the strings of the support to the longer ones between the layers.

    The layer that takes them back is the transpose of such a one. Here a start counts from the left
    site of the head.
    """

    left_site: int
    """0 if the pairs begin on even sites, and 1 if on odd ones."""
    long: Strings
    heads: list[Floats]
    """For each old start, with the rows of both new starts."""
    bulk: Floats
    tails: list[list[Floats]]
    """By the new start, and the old."""
    parts: int = 1
    """The real numbers in a coefficient."""

    @classmethod
    def of(cls, gates: Floats, short: Strings, long: Strings, left_site: int) -> Layer:
        """From the gates on the letters of a pair, with those of `long` in the rows."""
        if left_site:
            short, long = (replace(each, counts=each.counts[::-1]) for each in (short, long))

        def pairs(strings: Strings, site: int, start: int) -> list[int]:
            lefts, rights = strings.letters(site, start), strings.letters(site + 1, start)
            return [strings.counts[1] * left + right for left in lefts for right in rights]

        def piece(site: int, rows: list[int], old: int) -> Floats:
            return gates[..., rows, :][..., pairs(short, site, old)]

        last = 2 * _bulk_pairs(long) + 2
        heads = [piece(0, pairs(long, 0, 0) + pairs(long, 0, 1), old) for old in (0, 1)]
        tails = [[piece(last, pairs(long, last, new), old) for old in (0, 1)] for new in (0, 1)]
        return cls(left_site, long, heads, gates, tails)

    def weighted(self, weight: Callable[[int], Floats]) -> Layer:
        """With one more axis after the tail, on which ``weight(cells)`` acts.

        A start that moves from the odd site of a pair across cells to its even site is one cell on.
        """

        def tail(new: int, old: int) -> Floats:
            matrix = weight(self.left_site * (new - old))
            both = self.tails[new][old][..., :, None, :, None] * matrix[..., None, :, None, :]
            return both.reshape(*both.shape[:-4], both.shape[-4] * both.shape[-3], -1)

        tails = [[tail(new, old) for old in (0, 1)] for new in (0, 1)]
        return replace(self, tails=tails, parts=weight(0).shape[-1])

    def space(self) -> tuple[int, int]:
        """The numbers that `plan` needs for each vector, in `outer` and in `inner`."""
        count = _bulk_pairs(self.long)
        ends = [head.shape[-1] * tail.shape[-1] for head, tail in self._old_ends()]
        long = self.long.dimension * self.parts
        tails = sum(tail.shape[-1] for tail in self.tails[0])
        inner = self.heads[0].shape[-2] * tails * self.bulk.shape[-2] ** count
        return max(2 * sum(ends) * max(self.bulk.shape[-2:]) ** count, long), inner

    def plan(self, outer: Floats, inner: Floats) -> Plan:
        """From the short strings to the long, both in `outer`. Arrays have the shape (…, space).

        The two new starts share the bulk, which comes first since the ends make the tensor larger.
        """
        stack, count = outer.shape[:-1], _bulk_pairs(self.long)
        rows, columns = self.bulk.shape[-2:]
        bulk = rows**count
        heads, tails = self.heads[0].shape[-2], sum(tail.shape[-1] for tail in self.tails[0])
        ends = _view(inner, heads, tails * bulk)
        short, products, filled, free = [], [], 0, outer
        for head, tail in self._old_ends():
            first, last = head.shape[-1], tail.shape[-1]
            size = first * max(rows, columns) ** count * last
            here, there, free = free[..., :size], free[..., size : 2 * size], free[..., 2 * size :]
            short.append(here[..., : first * columns**count * last])
            # Each pair is taken from the front of the bulk, and put at the end of the tensor.
            for done in range(count):
                rest = columns ** (count - done - 1) * last * rows**done
                target = _view(there, first, rest, rows).swapaxes(-1, -2)
                products.append(Product(self.bulk, _view(here, first, columns, rest), target))
                here, there = there, here
            target = ends[..., None, :, filled : filled + last * bulk]
            products.append(Product(head, _view(here, 1, first, last * bulk), target))
            filled += last * bulk
        products += self._tail_products(ends.reshape(*stack, heads, tails, bulk), outer)
        return Plan(short[::-1] if self.left_site else short, products)

    def _tail_products(self, ends: Floats, outer: Floats) -> Iterator[Product]:
        """From the axes (head, both old tails, bulk) to (head, bulk, new tail)."""
        aligned = (self.long.counts[0] - 1) * len(self.long.letters(1, 0))
        sources = ends[..., :aligned, :, :], ends[..., aligned:, :, :]
        for new in (self.left_site, 1 - self.left_site):  # The start on an even site comes first.
            tail = np.concatenate(self.tails[new], axis=-1)
            shape = sources[new].shape[-3], ends.shape[-1], tail.shape[-2]
            yield Product(tail, sources[new], _view(outer, *shape).swapaxes(-1, -2))
            outer = outer[..., math.prod(shape) :]

    def _old_ends(self) -> Iterator[tuple[Floats, Floats]]:
        return zip(self.heads, self.tails[0], strict=True)


def _bulk_pairs(long: Strings) -> int:
    return max(long.support // 2 - 1, 0)


def _view(space: Floats, *shape: int) -> Floats:
    return space[..., : math.prod(shape)].reshape(*space.shape[:-1], *shape)
