"""The leading eigenvalues of a dense matrix."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Complexes
from spectral.numerics.solvers.budget import Array
from spectral.numerics.solvers.eigenvalues.clusters import (
    STEADY,
    Unconverged,
    Wanted,
    agreed,
    agreed_as_clusters,
    count_agreed,
)
from spectral.numerics.solvers.eigenvalues.more_digits import MoreDigits, resolved_eigenvalues

NUDGE = 4e-15
"""The norm of the perturbation that gives a second computation other rounding errors."""


def dense_eigenvalues(
    matrix: Array,
    wanted: Wanted = len,
    *,
    spectra: Complexes | None = None,
    more_digits: MoreDigits | None = None,
    strict: bool = False,
) -> Complexes:
    """The wanted eigenvalues, ranked, or `Unconverged`. Its `two_spectra` may be at hand."""
    spectra = two_spectra(matrix) if spectra is None else spectra
    first, second = spectra
    if (values := agreed(first, second, wanted, STEADY)) is not None:
        return values
    values = agreed_as_clusters(first, second, wanted, strict=strict)
    if values is None and not strict:  # Usually the wide ring around 0 has swallowed something.
        first, second = _without_kernel(matrix), _without_kernel(_nudged(matrix))
        values = agreed_as_clusters(first, second, wanted)
    if more_digits and (values is None or more_digits.nearly_degenerate):
        product = more_digits.product()
        resolved = resolved_eigenvalues(matrix, spectra, wanted, product) if product else None
        values = values if resolved is None else resolved
    if values is None:
        raise Unconverged(
            "rounding moves some by more than 1e-7", count_agreed(first, second, strict=strict)
        )
    return values


def two_spectra(matrices: Array) -> Complexes:
    """The eigenvalues of a matrix or of a stack, twice over: shape (…, 2, size)."""
    spectra = [np.linalg.eigvals(matrices), np.linalg.eigvals(_nudged(matrices))]
    return np.stack(spectra, axis=-2).astype(np.complex128)


def _without_kernel(matrix: Array) -> Complexes:
    """The eigenvalues, with the Jordan blocks at 0 peeled off one null space at a time."""
    values = np.zeros(len(matrix), np.complex128)
    while len(matrix):
        _, singular, rows = np.linalg.svd(matrix)
        rows = rows[singular > 10 * NUDGE * max(1, singular[0])]
        if len(rows) == len(matrix):
            values[: len(matrix)] = np.linalg.eigvals(matrix)
            break
        matrix = rows @ matrix @ rows.conj().T
    return values


def _nudged(matrices: Array) -> Array:
    size = matrices.shape[-1]
    noise = np.random.default_rng(0).standard_normal((size, size))
    largest = abs(matrices).max(axis=(-2, -1), keepdims=True, initial=1)
    nudged: Array = matrices + NUDGE / (2 * np.sqrt(size)) * largest * noise
    return nudged
