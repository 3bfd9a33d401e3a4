"""The cells and the momenta that matter at time t, from bounds on the norms of M(k)^s.

Nothing here looks at eigenvalues, which say little about the powers of a matrix that is not normal.
Bounds are logarithms, and a table of them has one row for each of the times 1, 2, 4, …
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spectral.bloch.powers import SMALLEST_NORM, SymbolPowers, norms
from spectral.common.arrays import Floats

NEGLIGIBLE = math.log(1e-18)
"""What is left out, against the norm of M(k)^t."""

# Interpolate a trigonometric polynomial of degree n at 16 points that are 2π/8n apart. In the
# middle interval Lebesgue's constant is below 1.8, and by Bernstein's inequality for the 16th
# derivative the remainder is below 7e-8 of the polynomial's largest norm.
_NODES = 16
_POINTS_PER_DEGREE = 8
_LEBESGUE = math.log(1.8)
_REMAINDER = math.log(7e-8)

_LEAST_WORK_TO_SAVE = 2e6
_MOST_WORK_IN_VAIN = 5e8
_MOST_SAMPLES = 2**23


@dataclass(frozen=True)
class CellBounds:
    """Chernoff's bound: ‖K(x, t)‖ ≤ e^{−κx}·max_k ‖M(k + iκ)^t‖, for several tilts κ."""

    tilts: Floats
    table: Floats
    """Bounds on that maximum, with one column for each tilt."""
    leftwards: bool
    rightwards: bool

    @classmethod
    def up_to(cls, powers: SymbolPowers, t: int) -> CellBounds:
        """The bounds for all times up to t."""
        sizes = 2.0 ** np.arange(min(3 - t.bit_length(), 0), 4)
        tilts: Floats = np.concatenate([-sizes, sizes])
        table = _by_moduli(powers.blocks, tilts, t)
        bounds = cls(tilts, table, powers.blocks[1].any(), powers.blocks[2].any())
        # The moduli are sharp for blocks with no negative entry. Others need samples of k.
        if t > 2**14 and len(bounds.cells(t, NEGLIGIBLE)) > 100 * math.sqrt(t):
            level = t.bit_length() // 3
            for column in np.flatnonzero(np.isin(abs(tilts) * 2 ** (level // 2), [0.5, 2, 8, 32])):
                _tighten(table[:, column], level, _by_samples(powers, tilts[column], 2**level))
        return bounds

    def cells(self, t: int, neglected: float) -> range:
        """The cells outside of which the norms of the kernel add up to under e^neglected."""
        tails = np.log(2 / -np.expm1(-abs(self.tilts)))
        edges = np.clip((_at_time(self.table, t) + tails - neglected) / self.tilts, -t - 1, t + 1)
        first = max(math.floor(edges[self.tilts < 0].max()), -t * bool(self.leftwards))
        last = min(math.ceil(edges[self.tilts > 0].min()), t * bool(self.rightwards))
        return range(first, max(first, last) + 1)


class Support(NamedTuple):
    """Outside of these cells and arcs, the kernel and its transform are negligible."""

    cells: range
    arcs: Floats
    """Rows of a first and a last k/2π. For real blocks they leave out k < 0."""
    probes: Floats
    """A few momenta, among them those where the powers were largest."""

    def momenta(self, period: int) -> list[range]:
        """The j for which 2πj/period lies on an arc."""
        return [
            range(math.floor(first * period) + 1 if first else 0, math.floor(last * period) + 1)
            for first, last in self.arcs
        ]


def find_support(powers: SymbolPowers, bounds: CellBounds, t: int) -> Support:
    """Drop the arcs on which M(k)^s is so small that M(k)^t must be, for s = 16, 64, 256, …"""
    arcs = np.array([[0 if powers.real else -0.5, 0.5]])
    probes = np.array([0, 0.9, -2.3])
    at_probes = powers.log_norms(probes, t)
    size = float(at_probes.max())  # A lower bound on the largest norm at t.
    # This only sets the effort: to stop early keeps more momenta.
    promising = at_probes.min() < size + NEGLIGIBLE
    table = np.log(norms(powers.blocks).sum()) * 2.0 ** np.arange(t.bit_length() + 1)
    dropped_rate = -np.inf  # On the dropped arcs, log ‖M^s‖ ≤ s·dropped_rate at each later s.

    for level in range(4, t.bit_length() - 2, 2):
        if size == np.inf:
            break
        s = 2**level
        tails = size * s / t + _REMAINDER
        degree = max(len(bounds.cells(s, tails)) - 1, 2) / 2
        period = 2 ** math.ceil(math.log2(_POINTS_PER_DEGREE * degree))
        share = float(np.diff(arcs).sum())
        samples = share * period + _NODES * len(arcs)
        work = powers.work(samples, s)
        at_stake = powers.work(share * len(bounds.cells(t, size + NEGLIGIBLE)), t)
        in_vain = (
            not promising and dropped_rate == -np.inf and level > 12 and work > _MOST_WORK_IN_VAIN
        )
        if at_stake < max(4 * work, _LEAST_WORK_TO_SAVE) or samples > _MOST_SAMPLES or in_vain:
            break

        starts = [np.arange(math.floor(a * period), math.ceil(b * period)) for a, b in arcs]
        nodes = [np.arange(j[0] + 1 - _NODES // 2, j[-1] + 1 + _NODES // 2) for j in starts]
        k = 2 * np.pi / period * np.concatenate(nodes)
        sampled = powers.log_norms(k, s)
        probes = np.append(probes, k[sampled.argmax()])
        size = max(size, float(powers.log_norms(probes[-1:], t)[0]))
        if max(size, sampled.max()) == np.inf:
            size = np.inf
            break
        nearby = [
            sliding_window_view(part, _NODES).max(axis=1)
            for part in np.split(sampled, np.cumsum([len(j) for j in nodes[:-1]], dtype=int))
        ]
        local = np.logaddexp(np.concatenate(nearby) + _LEBESGUE, tails + math.log(3))
        largest = max(local.max(), s * dropped_rate) + 1e-6  # The last term is the remainder.
        local = np.logaddexp(local, largest + _REMAINDER)
        _tighten(table, level, largest)

        needed = local * (t // s) + _at_time(table, t % s) > size + NEGLIGIBLE
        dropped_rate = max(dropped_rate, local[~needed].max(initial=-np.inf) / s)
        arcs = _joined(np.concatenate(starts)[needed]) / period

    # After an overflow nothing can be left out.
    neglected = size + NEGLIGIBLE if size < np.inf else math.log(SMALLEST_NORM)
    return Support(bounds.cells(t, neglected), arcs, np.union1d(probes[:5], probes[-1:]))


def _by_moduli(blocks: Floats, tilts: Floats, t: int) -> Floats:
    """No entry of M(k + iκ)^s is larger than that of (|a| + |b|e^{−κ} + |c|e^κ)^s."""
    power = np.tensordot(np.exp(np.outer(tilts, [0, -1, 1])), abs(blocks), axes=1)
    table = np.zeros((t.bit_length() + 1, len(tilts)))
    for level in range(t.bit_length()):
        sizes = norms(power)
        table[level] = 2 * table[level - 1] + np.log(sizes)
        # Rounding up what is tiny keeps this a bound where it would underflow.
        power = np.where(power > 0, np.maximum(power / sizes[:, None, None], 1e-150), 0)
        power = power @ power
    return table[:-1]


def _by_samples(powers: SymbolPowers, tilt: float, s: int) -> float:
    """A polynomial of degree s is at most √2 times its largest value on 4s even points."""
    k = 2 * np.pi / (4 * s) * np.arange(2 * s + 1 if powers.real else 4 * s)
    return float(powers.log_norms(k + 1j * tilt, s).max()) + math.log(2) / 2


def _tighten(table: Floats, level: int, bound: float) -> None:
    """Enter a bound for the time 2^level, and what follows from it for the later times."""
    later = table[level:]
    np.minimum(later, bound * 2.0 ** np.arange(len(later)), out=later)


def _at_time(table: Floats, t: int) -> Floats:
    return np.asarray(table[[bit for bit in range(t.bit_length()) if t >> bit & 1]].sum(axis=0))


def _joined(starts: Floats) -> Floats:
    """The intervals [j, j + 1] for sorted j, with those that touch or repeat made one."""
    gaps = np.diff(starts, prepend=-np.inf, append=np.inf) > 1
    return np.stack([starts[gaps[:-1]], starts[gaps[1:]] + 1], axis=1)
