"""The leading eigenvalues of a dense matrix."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Complexes
from spectral.numerics.solvers.budget import Array
from spectral.numerics.solvers.clusters import (
    AGREEMENT,
    STEADY,
    Wanted,
    distances,
    merge_clusters,
    ranked,
    round_to_zero,
)

NUDGE = 4e-15
"""The norm of the perturbation that gives a second computation other rounding errors."""


def dense_eigenvalues(matrix: Array, wanted: Wanted = len) -> Complexes:
    """The wanted eigenvalues of a matrix of norm at most 1, ranked, or a `LinAlgError`."""
    return confirmed_eigenvalues(matrix, two_spectra(matrix), wanted)


def two_spectra(matrices: Array) -> Complexes:
    """The eigenvalues of a matrix or of a stack, twice over: shape (…, 2, size)."""
    spectra = [np.linalg.eigvals(matrices), np.linalg.eigvals(_nudged(matrices))]
    return np.stack(spectra, axis=-2).astype(np.complex128)


def confirmed_eigenvalues(matrix: Array, spectra: Complexes, wanted: Wanted) -> Complexes:
    """`dense_eigenvalues`, given the matrix's `two_spectra`."""
    values = _agreed(spectra[0], spectra[1], wanted)
    if values is None:  # Usually the wide ring around 0 has swallowed something.
        values = _agreed(_without_kernel(matrix), _without_kernel(_nudged(matrix)), wanted)
    if values is None:
        raise np.linalg.LinAlgError(
            "the eigenvalues have not converged, since rounding errors move some of them by more "
            "than 1e-7: ask for fewer, or use a smaller support"
        )
    return values


def _agreed(first: Complexes, second: Complexes, wanted: Wanted) -> Complexes | None:
    def confirmed(values: Complexes, others: Complexes, tolerance: float) -> Complexes | None:
        values = ranked(values)
        values = values[: wanted(values)]
        moduli = np.sort(abs(others))[::-1][: len(values)]
        errors = np.maximum(distances(values, others), abs(abs(values) - moduli))
        return round_to_zero(values) if errors.max() <= tolerance else None

    if (values := confirmed(first, second, STEADY)) is not None:
        return values
    return confirmed(merge_clusters(first, second), merge_clusters(second, first), AGREEMENT)


def _without_kernel(matrix: Array) -> Complexes:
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


def _nudged(matrices: Array) -> Array:
    size = matrices.shape[-1]
    noise = np.random.default_rng(0).standard_normal((size, size))
    nudged: Array = matrices + NUDGE / (2 * np.sqrt(size)) * noise
    return nudged
