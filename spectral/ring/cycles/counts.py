"""The cycles of a reversible gate on a ring."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from functools import cache

import numpy as np
import scipy

from spectral.common.memory import MAX_BYTES, check_memory, read_max_bytes
from spectral.common.scalars import Number
from spectral.model.gate import HARD_CORE, Gates, Layers, read_layers
from spectral.model.state_space import count_states, read_sites
from spectral.ring.cycles.periods import count_by_period, divisors
from spectral.ring.step.matrices import propagator

MAX_SITES = 2000

_BYTES_A_STATE = 40  # The matrix, and the labels and stacks of the search through it.


def cycle_counts(
    n: Number, *, gate: Gates | None = None, max_bytes: Number = MAX_BYTES
) -> dict[int, int]:
    """How many cycles of each length the step of a permutation gate has on a ring of n sites.

    Parameters
    ----------
    n : int
        An even number of sites. The hard core's cycles follow from a trace formula in about n²/8
        products, up to n = 2000. Those of another gate are found in its matrix.
    gate : Gate or pair of them, optional
        Permutations. The hard core by default.
    max_bytes : int
        The most memory for a search of the matrix, at 40 bytes a state. The default reaches 10^8.

    Returns
    -------
    dict
        ``{length: count}`` in exact Python ints, by rising length.

    Examples
    --------
    >>> from spectral import ring
    >>> ring.cycle_counts(4)
    {1: 21, 2: 18, 6: 4}
    """
    n, layers = read_sites(n), read_reversible(gate)
    max_bytes = read_max_bytes(max_bytes)
    if layers == HARD_CORE:
        states = _hard_core_periods(read_sites(n, maximum=MAX_SITES, remedy="use a smaller ring"))
        return {length: states[length] // length for length in sorted(states)}
    remedy = "use a smaller n, ring.Sector, or ring.orbit for one cycle"
    needed = _BYTES_A_STATE * count_states(n, layers.site, remedy)
    check_memory(needed, max_bytes, f"finding this gate's cycles at n = {n}", remedy)
    matrix = propagator(n, gate=gate, max_bytes=max_bytes)
    _, cycle = scipy.sparse.csgraph.connected_components(matrix, connection="strong")
    del matrix
    lengths, counts = np.unique(np.bincount(cycle), return_counts=True)
    return dict(zip(lengths.tolist(), counts.tolist(), strict=True))


def read_reversible(gate: Gates | None) -> Layers:
    """The caller's gates, if they are permutations."""
    layers = read_layers(gate)
    if not layers.is_reversible:
        raise ValueError(
            "gate is not a permutation, so U has no cycles and no exact spectrum: take "
            "ring.Sector(n, plus=…, minus=…).propagator(gate=gate), or ring.operator if the gate "
            "does not keep those numbers, to scipy.sparse.linalg.eigs"
        )
    return layers


def _hard_core_periods(n: int) -> Counter[int]:
    """The number of configurations of each period: the trace formula, inverted term by term.

    Vacancies move freely, a cell a step, to the right on even sites and to the left on odd ones. If
    their pattern repeats every g cells, with a and b particles on the two kinds of site, it is back
    after g steps. The particles keep their order, and their word of charges has turned by a − b.
    """
    cells = n // 2
    words = cache(lambda particles: count_by_period(particles, lambda period: 2**period))
    shorter: dict[int, list[list[int]]] = {}
    states = Counter({1: 1})  # The empty ring has no word.
    for g in divisors(cells):
        shorter[g] = _vacancy_patterns(g, shorter)
        turns: defaultdict[tuple[int, int], int] = defaultdict(int)
        for a, row in enumerate(shorter[g][1:], start=1):
            for b, patterns in enumerate(row):
                particles = (a + b) * cells // g
                turns[particles, math.gcd(a - b, particles)] += patterns if a == b else 2 * patterns
        for (particles, turn), patterns in turns.items():
            for period, count in words(particles).items():
                states[g * period // math.gcd(period, turn)] += patterns * count
    return +states


def _vacancy_patterns(g: int, shorter: dict[int, list[list[int]]]) -> list[list[int]]:
    """The number of patterns whose shortest period is g cells, at [a][b] for b ≤ a."""
    ways = [math.comb(g, a) for a in range(g + 1)]
    patterns = [[ways[a] * ways[b] for b in range(a + 1)] for a in range(g + 1)]
    for period in divisors(g)[:-1]:
        repeats = g // period
        for a, row in enumerate(shorter[period]):
            for b, count in enumerate(row):
                patterns[repeats * a][repeats * b] -= count
    return patterns
