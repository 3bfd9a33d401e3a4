"""The leading eigenvalues of dense matrices that are not normal, and often defective.

Rounding scatters an eigenvalue with a Jordan block of size m over a ring of radius ε^(1/m), which
is 1e-4 for m = 4, and no residual shows it. A second computation with other rounding errors does.
The mean of such a ring is as accurate as a simple eigenvalue.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from spectral.bloch.truncated.step import Vectors
from spectral.common.arrays import Complexes, Floats

Wanted: TypeAlias = Callable[[Complexes], int]
"""How many of these ranked eigenvalues the caller needs. It may be more than there are."""

DENSE_COPIES = 6
"""The memory of a dense solver, in matrices."""

NUDGE = 4e-15
"""The norm of the perturbation that gives a second computation other rounding errors."""
STEADY = 1e-10
"""An eigenvalue that moves less than this is taken as it is. Moduli this close are tied."""
AGREEMENT = 3e-8
"""How far the two computations may differ in the end."""
RING = 1e-12
"""How nearly the powers of a ring's points about their mean must sum to 0."""


def ranked(values: Complexes) -> Complexes:
    """By falling modulus, then by falling real part, and then by falling imaginary part."""
    places = np.zeros(len(values), np.int64)  # Values that are tied so far share a place.
    for part in (np.abs, np.real):
        values = values[np.lexsort((-part(values), places))]
        keys = part(values)
        places[1:] += (keys[:-1] - keys[1:] > STEADY).cumsum()
    return values[np.lexsort((-values.imag, places))]


def leading_eigenvalues(matrix: Vectors, wanted: Wanted) -> Complexes:
    """The wanted eigenvalues of a matrix of norm at most 1, ranked, or a `LinAlgError`."""
    return settle(matrix, two_spectra(matrix), wanted)


def two_spectra(matrices: Vectors) -> Complexes:
    """The eigenvalues of a matrix or of a stack, twice over: shape (…, 2, size)."""
    spectra = [np.linalg.eigvals(matrices), np.linalg.eigvals(_nudged(matrices))]
    return np.stack(spectra, axis=-2).astype(np.complex128)


def settle(matrix: Vectors, spectra: Complexes, wanted: Wanted) -> Complexes:
    """`leading_eigenvalues`, given the matrix's `two_spectra`."""
    values = _agreed(spectra[0], spectra[1], wanted)
    if values is None:  # Usually the wide ring around 0 has swallowed something.
        values = _agreed(_without_kernel(matrix), _without_kernel(_nudged(matrix)), wanted)
    if values is None:
        raise np.linalg.LinAlgError(
            "the eigenvalues have not converged, since rounding errors move some of them by more "
            "than 1e-7: ask for fewer, or use a smaller support"
        )
    return values


def gathered(values: Complexes, others: Complexes) -> Complexes:
    """The values, with each ring that `others` does not repeat drawn into its mean."""
    values = values.copy()
    scattered = np.flatnonzero(distances(values, others) > STEADY)
    if len(scattered) < 2:
        return values
    points = values[scattered]
    gaps = abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    groups = [scipy.cluster.hierarchy.to_tree(scipy.cluster.hierarchy.linkage(gaps))]
    while groups:
        group = groups.pop()
        members = scattered[group.pre_order()]
        if _is_ring(values[members]):
            values[members] = values[members].mean()
        else:
            groups += [part for part in (group.left, group.right) if part is not None]
    return values


def distances(values: Complexes, others: Complexes) -> Floats:
    """From each of the values to the nearest of the others."""
    return np.asarray(abs(values[:, None] - others).min(axis=1, initial=np.inf), np.float64)


def without_dust(values: Complexes) -> Complexes:
    """Give a real or imaginary part that is only a rounding error as 0."""
    parts = np.ascontiguousarray(values).view(np.float64)
    return np.where(abs(parts) < 1e-13, 0.0, parts).view(np.complex128)


def _agreed(first: Complexes, second: Complexes, wanted: Wanted) -> Complexes | None:
    def confirmed(values: Complexes, others: Complexes, tolerance: float) -> Complexes | None:
        values = ranked(values)
        values = values[: wanted(values)]
        moduli = np.sort(abs(others))[::-1][: len(values)]
        errors = np.maximum(distances(values, others), abs(abs(values) - moduli))
        return without_dust(values) if errors.max() <= tolerance else None

    if (values := confirmed(first, second, STEADY)) is not None:
        return values
    return confirmed(gathered(first, second), gathered(second, first), AGREEMENT)


def _is_ring(points: Complexes) -> bool:
    """Whether the points are the roots of (z − mean)^m, but for rounding in its coefficients."""
    offsets = points - points.mean()
    powers = offsets
    for _ in points[1:]:
        powers = powers * offsets
        if abs(powers.sum()) > RING:
            return False
    return True


def _without_kernel(matrix: Vectors) -> Complexes:
    """The eigenvalues, with the Jordan blocks at 0 peeled off one null space at a time."""
    values = np.zeros(len(matrix), np.complex128)
    while len(matrix):
        _, singular, rows = np.linalg.svd(matrix)
        rows = rows[singular > 10 * NUDGE]
        if len(rows) == len(matrix):
            values[: len(matrix)] = np.linalg.eigvals(matrix)
            break
        matrix = rows @ matrix @ rows.conj().T
    return values


def _nudged(matrices: Vectors) -> Vectors:
    size = matrices.shape[-1]
    noise = np.random.default_rng(0).standard_normal((size, size))
    nudged: Vectors = matrices + NUDGE / (2 * np.sqrt(size)) * noise
    return nudged
