"""Eigenvalues of modulus 1 that are no charges.

The truncated step is a contraction. What it does not shorten has lost nothing to the truncation, so
these eigenvalues are exact, and they are well conditioned.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy

from spectral.bloch.truncated.propagator import TruncatedPropagator
from spectral.bloch.truncated.step.spectrum import RIM
from spectral.common.arrays import Complexes
from spectral.model.observables import LocalObservable
from spectral.model.site import Site
from spectral.model.words import terms_of
from spectral.studies.analysis.truncations import Scan, noting_failure

LONGEST_PERIOD = 6
"""In cells, of the momenta that are searched."""

_TURNS = sorted(
    {Fraction(p, q) for q in range(2, LONGEST_PERIOD + 1) for p in range(1, q // 2 + 1)}
)
_DENSE_DIMENSION = 400
_SAME = 1e-6
_NEARBY = 0.01
"""So far from its momentum an isolated eigenvalue has left the unit circle."""


@dataclass(frozen=True)
class Oscillation:
    """Observables Σₓ e^{−ikx}·aₓ that a step multiplies by an `eigenvalue` of modulus 1."""

    k: float
    """From 0 to π. The conjugate observables have −k and the conjugate eigenvalue."""
    eigenvalue: complex
    count: int
    """How many independent ones were found."""
    support: int
    """The smallest at which one was found."""
    density: LocalObservable | None
    """The a of one of the shortest, if it is real."""


@dataclass(frozen=True)
class Undamped:
    """The oscillations that were found, and how far the search went."""

    oscillations: tuple[Oscillation, ...]
    support_at_zero: int
    """The largest support that was searched at k = 0."""
    support_elsewhere: int
    """The same at the momenta with a period of 2 to 6 cells."""


def find_undamped(scan: Scan, notes: list[str]) -> Undamped:
    """At k ≠ 0 it leaves out the bands that have the modulus 1 throughout, which k = 0 shows."""
    small = {r: step for r, step in scan.propagators.items() if step.dimension <= _DENSE_DIMENSION}
    found, searched = _oscillations(0, scan.on_circle, small), 0
    with noting_failure(notes, "No search for undamped observables at k ≠ 0"):
        largest = small[max(small)]
        bands = len(_on_circle(largest, 1))  # No rational multiple of π.
        for k in (2 * np.pi * float(turn) for turn in _TURNS):
            if len(_on_circle(largest, k)) > bands:
                found += _oscillations(
                    k, {r: _isolated(each, k) for r, each in small.items()}, small
                )
        searched = largest.support
    return Undamped(tuple(found), max(scan.on_circle, default=0), searched)


def _on_circle(step: TruncatedPropagator, k: float) -> Complexes:
    matrix = step.matrix(k)
    values = np.linalg.eigvals(matrix.real if k == np.pi else matrix).astype(np.complex128)
    return values[abs(values) >= RIM]


def _isolated(step: TruncatedPropagator, k: float) -> Complexes:
    """Those on the unit circle whose bands leave it."""
    values = _on_circle(step, k)
    distances = abs(values[:, None] - _on_circle(step, k + _NEARBY))
    return np.delete(values, scipy.optimize.linear_sum_assignment(distances)[0])


def _oscillations(
    k: float, by_support: dict[int, Complexes], small: dict[int, TruncatedPropagator]
) -> list[Oscillation]:
    found: list[Oscillation] = []
    for support, values in by_support.items():
        for value in sorted(values.tolist(), key=lambda value: (-value.real, -value.imag)):
            if all(abs(value - old.eigenvalue) > _SAME for old in found):
                count = max(int((abs(each - value) <= _SAME).sum()) for each in by_support.values())
                is_real = k in (0, np.pi) and abs(value.imag) <= _SAME
                density = None
                if is_real and support in small:
                    density = _real_density(small[support], k, round(value.real))
                eigenvalue = complex(round(value.real)) if is_real else value / abs(value)
                found.append(Oscillation(float(k), eigenvalue, count, support, density))
    return found


def _real_density(step: TruncatedPropagator, k: float, eigenvalue: int) -> LocalObservable | None:
    """One with few terms, apart from those whose bands stay on the unit circle."""
    matrix, identity = step.matrix(k).real, np.eye(step.dimension)
    basis = scipy.linalg.null_space(matrix - eigenvalue * identity, 1e-8).T
    if k and len(basis) > (abs(_isolated(step, k) - eigenvalue) <= _SAME).sum():
        return None
    if not len(basis):
        return None
    pivots = scipy.linalg.qr(basis, mode="r", pivoting=True)[1][: len(basis)]
    rows = np.linalg.solve(basis[:, pivots], basis)
    rows[abs(rows) < 1e-9] = 0
    table = step.local_observable(min(rows, key=np.count_nonzero)).table
    terms = [term for term in terms_of(table, Site(len(table))) if term.sites]
    return LocalObservable(table / min((term.coefficient for term in terms), key=abs))
