"""The leading eigenvalues of an open chain."""

from __future__ import annotations

import numpy as np

from spectral.chain.step import read_chain
from spectral.common.arrays import Complexes
from spectral.common.memory import MAX_BYTES
from spectral.common.scalars import Number, show, whole_number
from spectral.common.underflow import ignoring_underflow
from spectral.model.gate import Gates
from spectral.model.product_state import ProductState
from spectral.numerics.solvers import leading_eigenvalues
from spectral.numerics.tensors.operator import StepOperator


@ignoring_underflow
def resonances(
    n: Number,
    *,
    left: ProductState,
    right: ProductState,
    gate: Gates | None = None,
    count: Number = 6,
    max_bytes: Number = MAX_BYTES,
) -> Complexes:
    """The `count` leading eigenvalues of a chain's U, by falling modulus and with multiplicity.

    The first is 1, and the second gives the relaxation time −1/ln|λ|. A chain with fewer than
    `count` configurations gives all its eigenvalues. The other arguments are those of `propagator`.

    Notes
    -----
    U is far from normal, so a small residual proves little. Each value is found twice, with
    different rounding errors. It is right to 1e-7, or the call raises `numpy.linalg.LinAlgError`.
    The cost is some thousands of products with d^(n−2) numbers.

    Examples
    --------
    >>> from spectral import ProductState, chain
    >>> bath = ProductState.from_density(0.5)
    >>> print(chain.resonances(4, left=bath, right=bath, count=2).real.round(7))
    [1.  0.5]
    """
    chain = read_chain(n, left, right, gate)
    count, budget = (
        min(whole_number(count, "count", minimum=1), chain.size),
        chain.budget(max_bytes),
    )
    budget.reserve(16 * count, f"a list of count = {show(count)} resonances")
    inner = chain.factors.inner()
    try:
        values = leading_eigenvalues(StepOperator(inner), min(count, inner.size), budget)
    except np.linalg.LinAlgError as error:
        raise np.linalg.LinAlgError(
            f"the count = {count} leading resonances at {budget.subject} could not be confirmed to "
            "1e-7, as happens where rounding scatters them or many have one modulus: ask for "
            "fewer, or use a smaller n"
        ) from error
    return np.pad(values, (0, count - len(values)))
