"""The leading eigenvalues of an operator that is too large to form, by ARPACK.

A small residual proves little for an operator that is not normal, so two searches from different
starts must agree on the values. If they differ in the vectors, an eigenvalue is degenerate, for one
Krylov space holds only one of its copies. Then ARPACK runs again, with all that it has found
projected out, until it finds nothing more that ranks among the wanted.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from spectral.common.arrays import Complexes
from spectral.numerics.solvers.budget import Array, Operator
from spectral.numerics.solvers.eigenvalues.clusters import (
    AGREEMENT,
    STEADY,
    TIED,
    Unconverged,
    Wanted,
    distances,
    leading,
    merge_clusters,
    ranked,
    round_to_zero,
)

RESIDUAL = 1e-13
"""The largest residual of a vector that is accepted."""
MAX_RESTARTS = 60
MAX_ATTEMPTS = 4
"""How often the two searches may disagree."""
SPARE_VALUES = 24
"""How many eigenvalues a search may hold beyond the caller's estimate."""

# The spectrum is a crowded disc. A power spreads its rim out and saves most of ARPACK's own work,
# but it buries small eigenvalues and merges those that differ by a root of unity. The last is for a
# rim that is too crowded for the others, as it is beside many slow decays.
_POWERS = (7, 1, 61)


def vectors_needed(count: int) -> int:
    """The memory of `leading_by_arnoldi`, in vectors."""
    size = _round_size(count)
    bases = 2 * (_capacity(count) + size) + MAX_ATTEMPTS * size  # A basis is copied as it grows.
    return bases + _krylov_size(size, 1) + 3 * size


def leading_by_arnoldi(
    operator: Operator, wanted: Wanted, count: int, *, strict: bool = False
) -> Complexes:
    """The wanted eigenvalues, which are at most about `count`, ranked, or `Unconverged`."""
    search, witness = _Search(operator, count, seed=1), _Search(operator, count, seed=2)
    search.deepen()
    for _ in range(MAX_ATTEMPTS):
        witness.deepen()
        while not (search.has_passed(wanted) or search.contains(witness, wanted)):
            search.deepen()
        search.put_one_first(wanted)
        values = leading(merge_clusters(search.values, witness.values, strict=strict), wanted)
        others = merge_clusters(witness.values, search.values, strict=strict)
        # Of many values with the last modulus, the searches may have found different ones.
        rim = abs(values[-1])
        tied = (abs(abs(values) - rim) <= STEADY) & np.any(abs(abs(others) - rim) <= TIED)
        if np.all(distances(values[~tied], others) <= AGREEMENT):
            return round_to_zero(values)
        if len(search.values) <= len(witness.values):
            search.deepen()  # It may hold only a part of a Jordan block.
    raise Unconverged("two searches disagree, as they do at a large Jordan block")


class _Search:
    """An invariant subspace that grows from the rim of the spectrum inwards."""

    def __init__(self, operator: Operator, count: int, *, seed: int) -> None:
        self.operator = operator
        self.count = count
        self.rng = np.random.default_rng(seed)
        self.basis = np.empty((0, operator.shape[0]), np.complex128)  # Orthonormal rows.
        self.diagonal = np.empty(0, np.complex128)  # Of the operator, which is triangular on them.
        self.values = self.diagonal  # Ranked.
        self.beyond = np.inf + 0j  # The leading eigenvalue outside the last basis but one.

    def product(self, vector: Complexes) -> Complexes:
        matvec = self.operator.matvec
        if np.iscomplexobj(self.operator) or np.isrealobj(vector):
            return np.asarray(matvec(vector))
        return np.asarray(matvec(vector.real) + 1j * matvec(vector.imag))

    def has_passed(self, wanted: Wanted) -> bool:
        """Whether the last round found nothing that ranks before a wanted eigenvalue."""
        needed = wanted(self.values)
        if needed > len(self.values) or np.isinf(self.beyond):
            return False
        last = self.values[needed - 1]
        if 2 * len(self.basis) >= _capacity(self.count):  # Too many are tied to rank them all.
            return bool(abs(self.beyond) <= abs(last) + STEADY)
        return bool(abs(ranked(np.array([last, self.beyond]))[0] - last) <= STEADY)

    def contains(self, other: _Search, wanted: Wanted) -> bool:
        """Whether another start led to the same wanted vectors, so that no copy is missing."""
        needed = wanted(self.values)
        if needed >= min(len(self.basis), len(other.basis)):
            return False
        rim = abs(self.values[needed - 1]) - STEADY
        vectors = other.basis[abs(other.diagonal) >= rim]
        lengths = [np.linalg.norm(self._outside(vector)) for vector in vectors]
        return len(vectors) >= needed and bool(max(lengths) < 1e-7)

    def deepen(self) -> None:
        """Add the leading eigenvalues of what is left."""
        if self._rest_is_nilpotent():
            self.values = np.append(ranked(self.diagonal), np.zeros(self.count + 1))
            self.beyond = 0j
            return
        self.beyond = self._add(self.product)

    def put_one_first(self, wanted: Wanted) -> None:
        """Let the eigenvalue 1 come first, where the unit circle has more than are wanted."""
        while wanted(self.values) <= len(self.values):
            last = self.values[wanted(self.values) - 1]
            if abs(abs(last) - 1) > STEADY or abs(last - 1) <= STEADY:
                return
            if abs(self._add(lambda vector: (vector + self.product(vector)) / 2) - 1) > STEADY:
                return

    def _add(self, function: Callable[[Complexes], Complexes]) -> complex:
        """Add the leading vectors of a function of the operator, and give the first value."""
        if len(self.basis) >= _capacity(self.count):
            raise Unconverged(f"{len(self.basis)} eigenvalues were not enough to rank them")
        for power in _POWERS:
            if len(found := self._accept(self._eigenvectors(function, power))):
                self.diagonal = np.append(self.diagonal, found)
                self.values = ranked(self.diagonal)
                return complex(ranked(found)[0])
        raise Unconverged(f"ARPACK found no eigenvector with a residual under {RESIDUAL}")

    def _outside(self, vector: Complexes) -> Complexes:
        if not len(self.basis):
            return vector
        # einsum stays on one thread. NumPy's and SciPy's BLAS would fight over the cores.
        overlaps = np.einsum("ij,j", self.basis, vector.conj()).conj()
        outside: Complexes = vector - np.einsum("i,ij", overlaps, self.basis)
        return outside

    def _random_vector(self) -> Array:
        """It is real while all else is, which halves the cost of the first round."""
        parts = self.rng.standard_normal(2 * self.operator.shape[0])
        if np.isrealobj(self.operator) and not len(self.basis):
            return parts[: len(parts) // 2]
        return self._outside(parts.view(np.complex128))

    def _rest_is_nilpotent(self) -> bool:
        """Whether a random vector dies exactly, so that all other eigenvalues are 0."""
        vector = self._random_vector()
        for _ in range(3 * self.operator.shape[0].bit_length()):
            vector = self._outside(self.product(vector))
            if not vector.any():
                return True
            vector = vector / abs(vector).max()
        return False

    def _eigenvectors(self, function: Callable[[Complexes], Complexes], power: int) -> Complexes:
        def powered(vector: Complexes) -> Complexes:
            vector = vector.ravel()
            for _ in range(power):
                vector = function(vector)
            return self._outside(vector)

        linalg, size = scipy.sparse.linalg, _round_size(self.count)
        start = self._random_vector()
        # Since 1.17 SciPy draws the vectors for a restart from fresh entropy, unless it gets rng.
        takes_rng = "rng" in inspect.signature(linalg.eigs).parameters
        seed: dict[str, Any] = {"rng": self.rng} if takes_rng else {}
        try:
            values, vectors = linalg.eigs(
                linalg.LinearOperator((self.operator.shape[0],) * 2, powered, dtype=start.dtype),
                size,
                v0=start,
                ncv=_krylov_size(size, power),
                maxiter=MAX_RESTARTS,
                tol=1e-14,
                **seed,
            )
        except linalg.ArpackError:  # What has converged need not be what leads.
            return self.basis[:0]
        return np.asarray(vectors.T[np.argsort(-abs(values))], np.complex128)

    def _accept(self, candidates: Complexes) -> Complexes:
        """Add the candidates to the basis up to the first bad one, and give their eigenvalues."""
        found = []
        for candidate in candidates:
            vector = self._outside(self._outside(candidate))
            if not (length := np.linalg.norm(vector)) > 1e-8:
                break
            vector = vector / length
            image = self._outside(self.product(vector))
            value = np.vdot(vector, image)
            if np.linalg.norm(image - value * vector) > RESIDUAL:
                break
            self.basis = np.vstack([self.basis, vector])
            found.append(value)
        return np.array(found, np.complex128)


def _round_size(count: int) -> int:
    return count + 2


def _krylov_size(size: int, power: int) -> int:
    return 2 * size + (14 if power > 1 else 44)


def _capacity(count: int) -> int:
    return 3 * count + SPARE_VALUES
