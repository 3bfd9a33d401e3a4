"""Whether the blocks of some support give the exact correlation of all one-site observables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np
import scipy

from spectral import cone
from spectral.bloch.block_tridiagonal import BlockTridiagonal
from spectral.bloch.truncated.propagator import TruncatedPropagator
from spectral.common.arrays import Floats
from spectral.model.site import Site
from spectral.studies.analysis.truncations import noting_failure

MARGIN = 3
"""Every rule matches at first, so a support is checked for at least so many steps more."""
ROUNDING = 1e-12
"""Of the observable's variance."""

_LAST_TIME, _CONE_ENTRIES, _MOST_ROWS = 16, 2**20, 1000


@dataclass(frozen=True, eq=False)
class Closure:
    """How the truncated correlation of one-site observables compares with the exact one."""

    t: int
    """The last step that was compared, or 0 if the exact one is missing."""
    errors: dict[int, float]
    """By support, up to the first that closes: the largest difference, over the variance."""
    blocks: BlockTridiagonal | None = None
    """Of the support that closes, if it has at most 1000 strings. They give linear response."""
    entries: tuple[str, ...] = ()
    """The observables whose means the blocks move. Each factor is taken less its mean."""

    @property
    def support(self) -> int | None:
        return next((support for support, error in self.errors.items() if error <= ROUNDING), None)


def find_closure(
    propagators: dict[int, TruncatedPropagator], max_bytes: int, notes: list[str]
) -> Closure:
    """The difference is a quadratic form in the observable, so random ones stand for all."""
    first, errors = propagators[1], dict[int, float]()
    last = _last_time(propagators[max(propagators)])
    x, t = np.arange(-last, last + 1), np.arange(last + 1)[:, None]
    observables = _random_observables(first)
    with noting_failure(notes, "No comparison with the exact correlation"):
        exact = [
            cone.correlation(
                x, t, gate=first.gate, state=first.state, observable=each, max_bytes=max_bytes
            )
            for each in observables
        ]
        for support, step in propagators.items():
            if support + MARGIN > last:
                break
            truncated = np.array([step.correlation(x, t, each) for each in observables])
            errors[support] = float(abs(truncated - exact).max())
            if errors[support] <= ROUNDING:
                if step.dimension > _MOST_ROWS:
                    break
                return Closure(last, errors, *_readable_blocks(step))
    return Closure(last if errors else 0, errors)


def _last_time(largest: TruncatedPropagator) -> int:
    """The exact correlation at t takes d^(t+1) numbers. It may cost as much as the solvers did."""
    entries, t = max(_CONE_ENTRIES, 128 * largest.dimension), 1 + MARGIN
    latest = max(_LAST_TIME, largest.support + MARGIN)
    while t < latest and largest.state.local_dim ** (t + 2) <= entries:
        t += 1
    return t


def _random_observables(step: TruncatedPropagator) -> list[Floats]:
    """Two of the variance 1 on a cell, the same in every call."""
    generator, (even, odd) = np.random.default_rng(0), step.letters
    weights = generator.normal(size=(2, step.dimension))
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    split = len(even) - 1
    return [np.array([row[:split] @ even[1:], row[split:] @ odd[1:]]) for row in weights]


def _readable_blocks(step: TruncatedPropagator) -> tuple[BlockTridiagonal, tuple[str, ...]]:
    """The blocks on products of plain functions, which have rational entries if the model does.

    Products that never affect a one-site mean, or that none affects, are left out.
    """
    site, changes, names = Site(step.state.local_dim), [], []
    for law, letters in zip((step.state.even, step.state.odd), step.letters, strict=True):
        functions = _plain_functions(site, law)
        values = np.reshape(list(functions.values()), (-1, site.local_dim))
        changes.append(scipy.linalg.block_diag(np.eye(1), values * law @ letters[1:].T))
        names.append(["", *functions])
    length = step.support + 1
    strings = np.array([[int(c, 16) for c in label.ljust(length, "0")] for label in step.strings])
    factors = (changes[i % 2][np.ix_(column, column)] for i, column in enumerate(strings.T))
    change, whole = reduce(np.multiply, factors), step.blocks()
    blocks: Floats = np.array([whole.a, whole.b, whole.c]).real

    sizes = np.count_nonzero(strings, axis=1)
    linked = abs(blocks).max(axis=0) > ROUNDING
    linked |= change != 0
    distances = scipy.sparse.csgraph.shortest_path(linked, unweighted=True)
    is_near = np.isfinite(distances)
    kept = np.flatnonzero(is_near[sizes == 1].any(axis=0) & is_near[:, sizes == 1].any(axis=1))
    kept = kept[np.lexsort((strings[kept].max(axis=1), sizes[kept]))]
    change, blocks = change[np.ix_(kept, kept)], blocks[:, kept[:, None], kept]
    blocks = change @ blocks @ np.linalg.inv(change)
    units = np.linalg.norm(change, axis=1)
    blocks[abs(blocks) * units < 1e-14 * units[:, None]] = 0
    entries = (
        "·".join(names[i % 2][letter].format(i) for i, letter in enumerate(string) if letter)
        for string in strings[kept]
    )
    return BlockTridiagonal(*blocks), tuple(entries)


def _plain_functions(site: Site, law: Floats) -> dict[str, Floats]:
    """With the constant, a basis on the digits that occur. Each name has a gap for the site."""
    indicators = np.eye(site.local_dim)
    if site.is_charged and law.min() > 1e-3:  # With a rare digit these are nearly dependent.
        return {"s{}": 1.0 * site.contents, "[s{} = 0]": indicators[0]}
    digits = [digit for digit in np.flatnonzero(law) if digit != law.argmax()]
    return {f"[s{{}} = {site.symbols[digit]}]": indicators[digit] for digit in digits}
