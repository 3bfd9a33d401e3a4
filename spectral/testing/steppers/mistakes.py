"""The usual mistakes in writing a step, and which of them fits the results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from spectral.model.site import CHARGED, Contents, Digits

Bonds: TypeAlias = list[int]
"""The left sites of the gates, in the order in which they act."""

PROBES = 200
"""A slip must fit about so many configurations before it is tried on all."""


def name_slip(starts: Contents, results: Contents, images: Sequence[int]) -> str | None:
    """The fewest slips that together give all the results."""
    sites = starts.shape[1]
    before, after = CHARGED.to_digits(starts), CHARGED.to_digits(results)
    if np.array_equal(before, after):
        return "nothing changes (return the new configuration, or update the array in place)"
    ends = [("", False), (f"the ends are open (the gate on ({sites - 1}, 0) is missing)", True)]
    probes = slice(None, None, len(starts) // PROBES + 1)
    fits = []
    for (order, bonds), (end, is_open), (rule, table) in product(
        _schedules(sites), ends, _rules(images)
    ):
        acting = [bond for bond in bonds if not (is_open and bond == sites - 1)]
        if all(
            np.array_equal(_apply(table, acting, before[rows]), after[rows])
            for rows in (probes, slice(None))
        ):
            fits.append([words for words in (order, end, rule) if words])
    fits.sort(key=len)
    return ", and ".join(fits[0]) if fits else None


def _schedules(sites: int) -> Iterator[tuple[str, Bonds]]:
    within, across = list(range(0, sites, 2)), list(range(1, sites, 2))
    yield "", within + across
    yield (
        "the two layers are in the other order (the gates on (0, 1), (2, 3), ... go first)",
        across + within,
    )
    yield "one layer only (the gates on (1, 2), (3, 4), ... are missing)", within
    yield "one layer only (the gates on (0, 1), (2, 3), ... are missing)", across
    yield "one call makes two steps (a step is two layers)", 2 * (within + across)
    sweep = "a sweep over all bonds in turn (every other bond acts first, and then the rest)"
    for bonds in (list(range(sites)), [sites - 1, *range(sites - 1)]):
        yield sweep, bonds
        yield sweep, bonds[::-1]


def _rules(images: Sequence[int]) -> Iterator[tuple[str, Digits]]:
    table = np.array(images, dtype=np.int8)
    left, right = np.divmod(np.arange(9, dtype=np.int8), 3)
    swap = 3 * right + left
    yield "", table
    yield (
        "particles pass through each other (two that meet must not swap)",
        np.where(left * right > 0, swap, table),
    )
    yield "the gate is mirrored (a pair's index is 3 * left + right)", swap[table[swap]]
    yield "the gate runs backwards (its row is the pair before)", table.argsort().astype(np.int8)


def _apply(table: Digits, bonds: Bonds, digits: Digits) -> Digits:
    sites = list(digits.T)
    for left in bonds:
        right = (left + 1) % len(sites)
        sites[left], sites[right] = np.divmod(table[3 * sites[left] + sites[right]], 3)
    return np.stack(sites, axis=1)
