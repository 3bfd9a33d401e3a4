"""The eigenvalues of a small matrix, with those that rounding cannot tell apart taken as one."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
import scipy
from numpy.typing import NDArray

from spectral.common.arrays import Complexes, Floats

Matrix = NDArray[Any]
"""Real or complex."""


class Eigenspace(NamedTuple):
    """An eigenvalue, and an orthonormal basis of its left eigenvectors, generalised ones too."""

    value: complex
    rows: Matrix


def eigenspaces(matrix: Matrix, error: float) -> list[Eigenspace]:
    """By rising real and imaginary part. Eigenvalues that `error` could join count as one."""
    values, left, _, conditions = two_sided_eig(matrix)
    # Rounding splits a Jordan block widely, but the mean of its eigenvalues stays accurate.
    widest = max(error, error**0.25 * float(np.linalg.norm(matrix)) ** 0.75)
    spaces = []
    for members in close_groups(values, np.minimum(error * conditions, widest)):
        if len(members) == 1:
            rows = left[:, members].conj().T
        else:
            chosen: Any = partial(_is_nearest_to, values=values, members=members)
            _, basis, found = scipy.linalg.schur(matrix.T.astype(np.complex128), sort=chosen)
            rows = basis[:, :found].T
        spaces.append(Eigenspace(complex(values[members].mean()), rows))
    spaces.sort(key=lambda space: space.value.real)
    # Real parts that differ by rounding must leave the order to the imaginary ones.
    ranks = np.cumsum(np.diff([space.value.real for space in spaces], prepend=-np.inf) > error)
    return [spaces[i] for i in np.lexsort((np.imag([s.value for s in spaces]), ranks))]


def two_sided_eig(matrix: Matrix) -> tuple[Complexes, Matrix, Matrix, Floats]:
    """The eigenvalues, left and right unit columns, and how much each value magnifies an error."""
    values, left, right = cast(Any, scipy.linalg.eig(matrix, left=True))
    return values, left, right, 1 / np.maximum(abs(np.sum(left.conj() * right, axis=0)), 1e-100)


def close_groups(values: Complexes, reach: Floats | float) -> list[NDArray[np.intp]]:
    """The indices of the values, in groups. Two are joined if each is in the other's reach."""
    close = abs(values - values[:, None]) <= reach
    close &= close.T
    labels = np.arange(len(values))
    while ((lowest := np.where(close, labels, len(labels)).min(axis=1)) < labels).any():
        labels = lowest
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def balancing_units(*matrices: Matrix) -> Floats:
    """Powers of two u, such that no entry of ``matrix * u / u[:, None]`` is needlessly large."""
    weights = np.sum(np.abs(matrices), axis=0)
    weights /= max(weights.max(), np.finfo(float).tiny)
    # With nothing on the diagonal, balancing would blow up entries that are mere rounding.
    radius = abs(np.linalg.eigvals(weights)).max()
    weights += (radius if radius > 1e-100 else 1) * np.eye(len(weights))
    return np.asarray(scipy.linalg.lapack.dgebal(weights, scale=1)[3], dtype=np.float64)


def power_of_two_above(values: Matrix) -> float:
    """A scale for the values, by which they can be divided with no rounding."""
    return math.ldexp(1, max(math.frexp(abs(values).max())[1], -1000))


def _is_nearest_to(value: complex, values: Complexes, members: NDArray[np.intp]) -> bool:
    return abs(values - value).argmin() in members
