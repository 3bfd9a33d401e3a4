"""The step in decimals, with more digits than doubles hold.

The chances are taken for the short fractions that they round. Their doubles would not do, for a
rounding error splits a Jordan block as widely as any other, and breaks a charge.
"""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np

from spectral.bloch.truncated.basis.letters import Alphabet
from spectral.bloch.truncated.step.string_step import StringStep
from spectral.model.gate import Layers
from spectral.model.product_state import KEPT, ProductState
from spectral.numerics.extended.decimals import Decimals, as_decimals, digits, rounding_unit
from spectral.numerics.extended.fixed_point import BITS, FixedPoint
from spectral.numerics.solvers.eigenvalues.more_digits import MoreDigits, Product

SMALL = 0.05
"""A momentum or a chance under this may split a Jordan block by less than doubles can see."""
MAX_DENOMINATOR = 10**7
MAX_ADJUSTMENT = 10 * KEPT
"""The share by which a chance may be moved, so that the gates keep the state exactly."""

_FIXED_POINT_DIGITS = BITS // 3


def precise_step(layers: Layers, state: ProductState, support: int) -> StringStep | None:
    """The step in the current decimal context, or None if no state nearby is kept exactly."""
    within, across = (_exact_chances(gate.matrix) for gate in layers)
    laws = _kept_exactly(within, across, _exact_chances(np.array([state.even, state.odd])))
    if laws is None:
        return None
    sites = list(map(Alphabet.of, laws))
    return StringStep.in_letters(within, across, sites[:2], sites[2:], support)


def more_digits(step: StringStep, k: float) -> MoreDigits | None:
    """What the dense eigensolver needs of M(k) where doubles fail."""
    layers, state = step.layers, step.state
    if layers is None or state is None:
        return None
    small = 0 < abs(_sine(k)) < SMALL or smallest_chance(layers, state) < SMALL
    return MoreDigits(partial(_product, layers, state, step.support, k), small)


def smallest_chance(layers: Layers, state: ProductState) -> float:
    """Of a digit or a move that occurs."""
    matrices = (gate.matrix.ravel() for gate in layers if gate.images is None)
    chances = np.concatenate([state.even, state.odd, *matrices])
    return float(chances[chances > 0].min())


def _product(layers: Layers, state: ProductState, support: int, k: float) -> Product | None:
    with digits(_FIXED_POINT_DIGITS):
        if (real := precise_step(layers, state, support)) is None:
            return None
        # From tan(k/2), or its inverse, the phase is on the unit circle to all digits.
        tangent = Decimal(_sine(k) / (1 + abs(math.cos(k))))
        cos, sin = (1 - tangent**2) / (1 + tangent**2), 2 * tangent / (1 + tangent**2)
        step = real.with_phase(cos if math.cos(k) > 0 else -cos, sin)

    def product(columns: FixedPoint) -> FixedPoint:
        interleaved = columns.parts.T
        with digits(_FIXED_POINT_DIGITS):
            images = step(as_decimals(interleaved.reshape(len(interleaved), -1)))
        whole = np.asarray(np.frompyfunc(int, 1, 1)(images))
        return FixedPoint(whole.reshape(interleaved.shape).T)

    return product


def _kept_exactly(within: Decimals, across: Decimals, state: Decimals) -> Decimals | None:
    """The laws of even and odd sites before and between the layers, moved by rounding at most.

    Rounded chances such as those of exp(β·charge) are not quite kept. Newton's method mends their
    logarithms, in which a rare digit counts as much as any other.
    """
    count = state.shape[1]
    pairs = (np.kron(*state) @ within).reshape(count, count)
    laws: Decimals = np.vstack([state, pairs.sum(axis=1), pairs.sum(axis=0)])
    units = np.eye(laws.size).reshape(*laws.shape, -1)
    for _ in range(decimal.getcontext().prec // 4):
        misses, slopes = [], []
        for gate, old, new in ((within, [0, 1], [2, 3]), (across, [3, 2], [1, 0])):
            flows, after = np.kron(*laws[old])[:, None] * gate, np.kron(*laws[new])
            if ((after > 0) != (flows.sum(axis=0) > 0)).any():
                return None
            shares = flows[:, after > 0] / after[after > 0]
            sources, targets = (
                (units[left, :, None] + units[right]).reshape(count**2, -1)
                for left, right in (old, new)
            )
            misses.append(shares.sum(axis=0) - 1)
            slopes.append(targets[after > 0] - shares.T.astype(float) @ sources)
        miss = np.concatenate(misses)
        if (size := abs(miss).max()) <= 1000 * rounding_unit(miss):
            return laws
        moves = np.linalg.lstsq(np.vstack(slopes), (miss / size).astype(float), rcond=1e-10)[0]
        if float(size) * abs(moves).max() > MAX_ADJUSTMENT:
            return None
        laws = laws * (1 + size * as_decimals(moves.reshape(laws.shape)))
        laws /= laws.sum(axis=1, keepdims=True)
    return None


def _exact_chances(chances: np.ndarray) -> Decimals:
    """Rows that sum to 1."""

    def exact(chance: float) -> Decimal:
        short = Fraction(chance).limit_denominator(MAX_DENOMINATOR)
        is_short = math.isclose(short, chance, rel_tol=1e-15)
        return Decimal(short.numerator) / short.denominator if is_short else Decimal(chance)

    values, places = np.unique(chances, return_inverse=True)
    rows = np.array(list(map(exact, values.tolist())))[places].reshape(chances.shape)
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))


def _sine(k: float) -> float:
    """sin k, where the double nearest to a multiple of π stands for that multiple."""
    return math.sin(k) if abs(math.sin(k)) > math.ulp(k) else 0.0
