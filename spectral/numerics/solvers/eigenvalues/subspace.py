"""The leading eigenvalues by subspace iteration, where ARPACK fails at a Jordan block.

A Krylov space takes a defective eigenvalue in pieces, and no piece has the right mean. A block of
vectors that is wide enough takes all its copies at once, at the price of many more products.
"""

from __future__ import annotations

import numpy as np
import scipy

from spectral.common.arrays import Complexes
from spectral.numerics.solvers.budget import Array, Operator
from spectral.numerics.solvers.eigenvalues.clusters import (
    Unconverged,
    Wanted,
    agreed_as_clusters,
    count_agreed,
)

COPIES = 6
"""The memory, in blocks."""
ROUNDS = 20
STEPS = 6
"""The products of each vector between two looks at the eigenvalues."""


def leading_by_subspace(
    operator: Operator, wanted: Wanted, width: int, *, strict: bool = False
) -> Complexes:
    """The wanted eigenvalues on which two blocks of `width` vectors agree, or `Unconverged`."""
    rng = np.random.default_rng(0)
    blocks = [rng.standard_normal((operator.shape[0], width)) for _ in range(2)]
    for _ in range(ROUNDS):
        spectra = []
        for which in (0, 1):
            for _ in range(STEPS):
                basis = scipy.linalg.qr(blocks[which], mode="economic", check_finite=False)[0]
                blocks[which] = _products(operator, basis)
            spectra.append(np.linalg.eigvals(basis.conj().T @ blocks[which]).astype(np.complex128))
        values = agreed_as_clusters(spectra[0], spectra[1], wanted, strict=strict)
        if values is not None and wanted(values) < width:
            return values
    raise Unconverged(
        "independent searches disagree, as they do near a large Jordan block",
        count_agreed(spectra[0], spectra[1], strict=strict),
    )


def _products(operator: Operator, columns: Array) -> Array:
    return np.array([operator.matvec(column) for column in columns.T]).T
