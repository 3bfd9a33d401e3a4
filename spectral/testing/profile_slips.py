"""The usual mistakes in simulating a quench, and which of them fits the data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from spectral.common.arrays import Floats, Integers
from spectral.common.scalars import show
from spectral.model.parameters import MAX_TIME
from spectral.testing.comparison import ATOL, Comparison, Quench
from spectral.testing.short_ring import has_ring_symmetry, likely_rings, ring_profile

PROBES = 16
"""A slip must fit so many telling values before it is tried on all."""

SHORT_RING = "the second wall of a ring that is too short reaches these cells"


class Slip(NamedTuple):
    """A mistake, and the values that a simulator with it gives for x and t."""

    words: str
    values: Callable[[Floats, Floats], Floats]


def name_slip(data: Comparison) -> str | None:
    """Of the simplest explanations that fit every value, the one that fits best."""
    quench, offsets = data.quench, _likely_offsets(data)
    usual, rarer = list(_usual_slips(quench)), list(_rarer_slips(quench))
    right = Slip("", quench.profile)
    from_simple_to_involved: list[Iterable[Slip]] = [
        [*usual, _moved(right, 1), _moved(right, -1)],
        _short_rings(data, 0),
        [*rarer, *(_moved(right, offset) for offset in offsets)],
        (_moved(slip, offset) for slip in usual + rarer for offset in offsets),
        chain.from_iterable(_short_rings(data, offset) for offset in offsets),
    ]
    best, least = None, np.inf
    for slips in from_simple_to_involved:
        fits = [(np.sum((f - data.actual) ** 2), words) for words, f in _fitting(data, slips)]
        # Noise lets several slips fit. A more involved one must then fit clearly better.
        if fits and min(fits)[0] < least / 2:
            least, best = min(fits, key=lambda fit: fit[0])
        if best is not None and data.stderr is None:
            break
    if best is None and has_ring_symmetry(data):
        return f"{SHORT_RING} (they are periodic)"
    return best


def unresolved_slips(data: Comparison) -> list[str]:
    """For data that pass: the slips that change the profile too little to be ruled out."""
    quench = data.quench
    right = Slip("", quench.profile)
    slips = [*_usual_slips(quench), _moved(right, 1), _moved(right, -1), *_time_slips(quench)]
    for density in (quench.rho * Fraction(9, 10), min(quench.rho * Fraction(11, 10), Fraction(1))):
        slips.append(Slip("the density is 10% off", _at_density(quench, density).profile))
    fits = _fitting(data, slips)
    found = (words for words, values in fits if np.abs(values - data.expected).max() > ATOL)
    return list(dict.fromkeys(words.partition(" (")[0] for words in found))


def _at_density(quench: Quench, rho: Fraction) -> Quench:
    # Only r shapes the profile, and at ρ = 1 every μ is allowed.
    return replace(quench, rho=Fraction(1), tunnelling=1 - rho * (1 - quench.tunnelling))


def _later(t: Floats) -> Floats:
    return np.minimum(t, MAX_TIME)


def _usual_slips(quench: Quench) -> Iterator[Slip]:
    f = quench.profile
    yield Slip(
        "charge per site for charge per cell (a factor 2: add a cell's two sites)",
        lambda x, t: f(x, t) / 2,
    )
    yield Slip(
        "left and right are mirrored (mu_left belongs to the cells x <= 0)",
        lambda x, t: f(1 - x, t),
    )
    yield Slip("layers are counted as steps (a step is two layers)", lambda x, t: f(x, t // 2))
    exchanged = _at_density(quench, 1 - quench.rho).profile
    words = "rho and 1 - rho are exchanged (rho is the density of particles, not of vacancies)"
    yield Slip(words, exchanged)
    if quench.rho > 1e-9:  # A simulator that draws the signs with the bias μ/ρ keeps that, not μ.
        yield Slip(words, lambda x, t: exchanged(x, t) * float(1 / quench.rho - 1))


def _time_slips(quench: Quench) -> Iterator[Slip]:
    f = quench.profile
    yield Slip("the simulator ran one step too many", lambda x, t: f(x, _later(t + 1)))
    yield Slip("the simulator ran one step too few", lambda x, t: f(x, np.maximum(t - 1, 0)))
    yield Slip("the simulator ran twice as many steps as t", lambda x, t: f(x, _later(2 * t)))
    yield Slip("nothing has moved since t = 0", lambda x, t: quench.initial_profile(x))


def _rarer_slips(quench: Quench) -> Iterator[Slip]:
    f, m, r = quench.profile, quench.site_charge, float(quench.rho * (1 - quench.tunnelling))
    yield Slip("the values are too large by a factor 2", lambda x, t: 2 * f(x, t))
    yield Slip("the charge has the opposite sign", lambda x, t: -f(x, t))
    yield Slip(
        "mu is taken as the mean charge of a particle (it is that of a site, so use mu/rho)",
        lambda x, t: float(quench.rho) * f(x, t),
    )
    yield from _time_slips(quench)
    yield Slip("particles pass through each other", replace(quench, tunnelling=Fraction(1)).profile)
    yield Slip("the tunnelling is left out", replace(quench, tunnelling=Fraction(0)).profile)

    # The gates within cells change neither the initial state nor a cell's charge. So the order
    # of the layers shows only in single sites, or if the wall divides a cell.
    other_order = "the two layers are in the other order"
    by_site = "x counts sites, and f is the charge per site (cell x is the sites 2x and 2x + 1)"
    in_cell = "the wall is one site off, inside a cell"

    def by_sites(first: int) -> Iterator[Slip]:
        def after_one_more_layer(x: Floats, t: Floats) -> Floats:
            site = x + first
            return r * m(site, t) + (1 - r) * m(site + 1 - 2 * (site % 2), t)

        yield Slip(by_site, lambda x, t: m(x + first, t))
        yield Slip(f"{by_site}, and {other_order}", after_one_more_layer)

    def across_cells(first: int) -> Iterator[Slip]:
        def pairs(x: Floats, t: Floats) -> Floats:
            site = 2 * np.clip(x, -2 * MAX_TIME, 2 * MAX_TIME) + first
            return m(site, t) + m(site + 1, t)

        yield Slip(in_cell, lambda x, t: pairs(x, _later(t + 1)))
        yield Slip(f"{other_order}, and {in_cell}", pairs)

    yield from chain(*map(by_sites, (0, 1, 2)), *map(across_cells, (-1, 1)))


def _short_rings(data: Comparison, offset: int) -> Iterator[Slip]:
    def on_ring(cells: int, right: int) -> Slip:
        return Slip(
            f"{SHORT_RING} (it seems to have {cells} cells: lengthen it, or leave out its ends)",
            lambda x, t: ring_profile(data.quench, x, t, cells, right),
        )

    for cells, right in likely_rings(data, offset):
        yield _moved(on_ring(cells, right), offset) if offset else on_ring(cells, right)


def _moved(slip: Slip, offset: int) -> Slip:
    """The same slip, with the wall so many cells further to the right."""
    amount = "one cell" if abs(offset) == 1 else f"{show(abs(offset))} cells"
    words = (
        f"the wall is {amount} off (it is between x = {show(offset)} and {show(offset + 1)}, "
        "and belongs between x = 0 and 1)"
    )
    return Slip(
        f"{slip.words}, and {words}" if slip.words else words,
        lambda x, t: slip.values(x - offset, t),
    )


def _likely_offsets(data: Comparison) -> list[int]:
    """±1, and about where the data put the wall, as when x is the index of an array."""
    rows = np.flatnonzero(data.t == data.t.max())
    rows = rows[np.argsort(data.x[rows])]
    x, f = data.x[rows], data.actual[rows]
    # On a line and on a ring, one wall lies between the middles of the high and the low values.
    above = f > (f.max() + f.min()) / 2
    offsets = {1, -1}
    if above.any() and not above.all():
        low, high = sorted((np.median(x[above]), np.median(x[~above])))
        # The middles of a symmetric bump coincide, and may lie between two cells.
        first = np.searchsorted(x, low)
        between = np.arange(first, max(np.searchsorted(x, high, side="right"), first + 1))
        wall = x[first + np.count_nonzero(above[between] == above[first]) - 1]
        if abs(wall) <= MAX_TIME:
            offsets |= {int(wall) - 1, int(wall), int(wall) + 1}
    return sorted(offsets - {0})


def _fitting(data: Comparison, slips: Iterable[Slip]) -> Iterator[tuple[str, Floats]]:
    probes = _probes(data)
    for words, values in slips:
        trial = values(data.x[probes], data.t[probes])
        if np.all(np.abs(trial - data.actual[probes]) <= data.allowed[probes]):
            trial = values(data.x, data.t)
            if np.all(np.abs(trial - data.actual) <= data.allowed):
                yield words, trial


def _probes(data: Comparison) -> Integers:
    """The worst values, and those nearest to the wall."""
    count = min(PROBES, data.x.size)
    ranks = (data.allowed - data.distance, np.abs(data.x))
    return np.concatenate([np.argpartition(rank, count - 1)[:count] for rank in ranks])
