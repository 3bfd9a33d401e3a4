"""M(k) to more digits than doubles hold, for resonances near a Jordan block.

The chances are taken for the short fractions that they round. Their doubles would not do, for a
rounding error splits a Jordan block as widely as any other.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

import numpy as np

from spectral.bloch.truncated.basis.letters import Alphabet, alphabets
from spectral.bloch.truncated.basis.strings import Strings
from spectral.bloch.truncated.step.string_step import StringStep
from spectral.common.arrays import Floats
from spectral.model.gate import Layers
from spectral.model.product_state import ProductState, halfway_state
from spectral.numerics.fixed_point import FixedPoint
from spectral.numerics.solvers.budget import Array
from spectral.numerics.solvers.eigenvalues.more_digits import MoreDigits, Product

SMALL = 0.05
"""A momentum or a chance under this may split a Jordan block by less than doubles can see."""
MAX_DENOMINATOR = 10**7


def more_digits(step: StringStep, k: float) -> MoreDigits | None:
    """What the dense solver needs of M(k) where doubles fail."""
    layers, state = step.layers, step.state
    if layers is None or state is None:
        return None
    small = 0 < abs(_sine(k)) < SMALL or has_small_chances(layers, state)
    return MoreDigits(partial(_product, layers, state, step.support, k), small)


def has_small_chances(layers: Layers, state: ProductState) -> bool:
    """Whether the model is close to one in which some things never happen."""
    matrices = (gate.matrix.ravel() for gate in layers if gate.images is None)
    chances = np.concatenate([state.even, state.odd, *matrices])
    return bool(chances[chances > 0].min() < SMALL)


def _product(layers: Layers, state: ProductState, support: int, k: float) -> Product | None:
    """None if the fractions do not keep the state exactly."""
    within, across = (_fractions(gate.matrix) for gate in layers)
    even, odd = _fractions(np.array([state.even, state.odd]))
    pairs = (np.kron(even, odd) @ within).reshape(len(even), -1)
    half_even, half_odd = pairs.sum(axis=1), pairs.sum(axis=0)
    if np.any(pairs != np.outer(half_even, half_odd)) or np.any(
        np.kron(half_odd, half_even) @ across != np.kron(odd, even)
    ):
        return None
    outer, inner = alphabets(state), alphabets(halfway_state(state, layers))
    sites = list(map(_Letters, (*outer, *inner), (even, odd, half_even, half_odd)))
    first = sites[3].duals.kron(sites[2].duals) @ FixedPoint.of(across)
    first @= sites[1].letters.kron(sites[0].letters).transpose()
    second = sites[0].duals.kron(sites[1].duals) @ FixedPoint.of(within)
    second @= sites[2].letters.kron(sites[3].letters).transpose()
    short = Strings(support, (len(outer[0]), len(outer[1])))
    long = Strings(support | 1, (len(inner[0]), len(inner[1])))
    phase = _phase(k)
    # A start that moves from an odd site to an even one is in the next cell.
    phases = {1: phase, -1: phase.adjoint()}

    def product(columns: FixedPoint) -> FixedPoint:
        return _layer(second, _layer(first, columns, short, long, 1, phases), long, short, 0, {})

    return product


def _layer(
    gate: FixedPoint,
    columns: FixedPoint,
    before: Strings,
    after: Strings,
    left_site: int,
    phases: dict[int, FixedPoint],
) -> FixedPoint:
    """The gates on the pairs that begin on even (0) or on odd sites (1), one pair at a time."""

    def pairs(strings: Strings, start: int, site: int) -> list[int]:
        position = left_site + (start - left_site) % 2  # Of the first letter, in the first pair.
        lefts, rights = (strings.letters(s, position) for s in (site, site + 1))
        return [left * strings.counts[(site + 1) % 2] + right for left in lefts for right in rights]

    def term(new: int, old: int) -> FixedPoint:
        tensor = columns[before.sizes[0] :] if old else columns[: before.sizes[0]]
        width = tensor.parts.shape[2]
        for site in range(left_site, left_site + 1 + max(before.support, after.support), 2):
            factor = gate[pairs(after, new, site)].transpose()[pairs(before, old, site)]
            tensor = (factor.transpose() @ tensor.reshape(len(factor), -1)).transpose()
        if old - new in phases:
            tensor = phases[old - new] @ tensor.reshape(1, -1)
        return tensor.reshape(width, -1).transpose()

    terms = [
        [term(new, old) for old in (0, 1) if before.sizes[old]]
        for new in (0, 1)
        if after.sizes[new]
    ]
    return FixedPoint.concatenate([sum(parts[1:], parts[0]) for parts in terms])


class _Letters:
    """The letters of doubles, made exactly orthogonal, and the rows that give coefficients."""

    def __init__(self, alphabet: Alphabet, chances: Array) -> None:
        rows = np.vectorize(Fraction, [object])(alphabet.letters)
        duals = np.zeros_like(rows)
        for letter in range(len(rows)):
            rows[letter] -= (duals @ rows[letter]) @ rows
            duals[letter] = rows[letter] * chances / (rows[letter] ** 2 @ chances)
        self.letters, self.duals = FixedPoint.of(rows), FixedPoint.of(duals)


def _fractions(chances: Floats) -> Array:
    """Rows of fractions that sum to 1."""

    def fraction(chance: float) -> Fraction:
        short = Fraction(chance).limit_denominator(MAX_DENOMINATOR)
        return short if math.isclose(short, chance, rel_tol=1e-15) else Fraction(chance)

    rows = np.vectorize(fraction, [object])(chances)
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))


def _sine(k: float) -> float:
    """sin k, where the double nearest to a multiple of π stands for that multiple."""
    return math.sin(k) if abs(math.sin(k)) > math.ulp(k) else 0.0


def _phase(k: float) -> FixedPoint:
    """e^{ik}, as a point with rational parts that is exactly on the unit circle."""
    sign = 1 if math.cos(k) > 0 else -1
    tangent = Fraction(_sine(k) / (1 + abs(math.cos(k))))
    square = 1 + tangent**2
    return FixedPoint.of([[sign * (2 - square) / square]], [[2 * tangent / square]])
