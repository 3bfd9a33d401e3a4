"""Applying the propagator to vectors, without its matrix."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from spectral.common.arrays import Floats, Numbers, floats, whole_numbers
from spectral.common.memory import MAX_BYTES, check_memory
from spectral.common.scalars import Number, show_limit
from spectral.model.gate import Gate, read_gate
from spectral.ring.sizes import SMALLER_RING, count_states, read_sites
from spectral.ring.step.tables import StepTables, step_tables

MAX_STEPS = 10**6
MAX_UPDATES = 10**10

Vector: TypeAlias = NDArray[Any]
Product: TypeAlias = Callable[[Vector], Vector]
if TYPE_CHECKING:
    _RealOperator: TypeAlias = LinearOperator[np.float64]
else:
    _RealOperator = LinearOperator


def operator(
    n: Number, *, gate: Gate | None = None, max_bytes: Number = MAX_BYTES
) -> LinearOperator[np.float64]:
    """The propagator U as a `scipy.sparse.linalg.LinearOperator` that holds no matrix.

    It multiplies real and complex vectors, and so does its transpose ``.T``. A product takes the
    memory of one new vector for a permutation gate, where it is exact, and of two for any other.
    `max_bytes` is compared with those and the operand, as doubles. The arguments are those of
    `propagator`.

    Examples
    --------
    >>> import spectral
    >>> from spectral import ring
    >>> U = ring.operator(6, gate=spectral.Gate.hard_core(0.3))
    >>> state = ring.product_state(6, rho=0.5, mu=0.1)
    >>> bool(abs(U.T @ state - state).max() < 1e-16)
    True
    """
    n, gate = read_sites(n), read_gate(gate)
    states = count_states(n)
    vectors = 3 if gate.images is None else 2
    what = f"a product with the operator of n = {n} sites"
    check_memory(vectors * 8 * states, max_bytes, what, SMALLER_RING)
    return _Operator(states, *_products(n, gate))


def expectation(
    observable: Numbers, state: Numbers, t: Numbers, *, gate: Gate | None = None
) -> Floats:
    """The mean of an observable after t steps: stateᵀ·Uᵗ·observable.

    Parameters
    ----------
    observable, state : array_like, shape (3^n,)
        Real vectors in the order of `index`. The state need not be a probability: a state times
        an observable gives a correlation.
    t : int or array_like
        Steps, from 0 and in any order. The result has the same shape.
    gate : Gate, optional
        The hard core by default.

    Notes
    -----
    All times together cost max(t) products with `operator`, and the memory of three vectors. The
    limits are 10^6 steps, and 10^10 for max(t)·3^n.

    Examples
    --------
    >>> from spectral import ring
    >>> state = ring.product_state(6, rho=0.5, mu=[0.5, 0, 0, 0, 0, 0])
    >>> print(ring.expectation(ring.charge(6, 1), state, [0, 1]))
    [0.    0.125]
    """
    values, weights = floats(observable, "observable"), floats(state, "state")
    n, gate = _sites_of(values, "observable"), read_gate(gate)
    if (other := _sites_of(weights, "state")) != n:
        raise ValueError(
            f"observable belongs to a ring of {n} sites and state to one of {other}: "
            "make both with the same n"
        )
    remedy = f"max(t)·3^n may reach {show_limit(MAX_UPDATES)}, so use an earlier time"
    latest = min(MAX_STEPS, MAX_UPDATES // len(values))
    times = whole_numbers(t, "t", minimum=0, maximum=latest, remedy=remedy).astype(np.int64)

    forward, _ = _products(n, gate)
    distinct = np.unique(times)
    means = np.empty(len(distinct))
    with np.errstate(over="ignore", invalid="ignore"):
        for position, steps in enumerate(np.diff(distinct, prepend=0)):
            for _step in range(steps):
                values = forward(values)
            means[position] = np.sum(weights * values)  # Pairwise, which a dot product is not.
    if not np.isfinite(means).all():
        raise ValueError("observable times state is past the largest double: scale them down")
    return means[np.searchsorted(distinct, times)]


def _sites_of(vector: Floats, name: str) -> int:
    n = 2 * round(math.log(max(vector.size, 9), 9))
    if vector.shape != (3**n,):
        raise ValueError(
            f"{name} has the shape {vector.shape}, and needs one entry for each configuration: "
            "pass a vector of length 3^n for an even n, as ring.charge and ring.product_state give"
        )
    return n


class _Operator(_RealOperator):
    def __init__(self, states: int, product: Product, transposed: Product) -> None:
        super().__init__(np.float64, (states, states))  # type: ignore[call-arg]
        self._product, self._transposed = product, transposed

    def _matvec(self, x: Any) -> Vector:
        if x.dtype.kind not in "biufc":
            raise TypeError(f"the vector has the type {x.dtype}: pass real or complex floats")
        vector = np.ascontiguousarray(x, dtype=complex if x.dtype.kind == "c" else float).ravel()
        if not np.isfinite(vector).all():
            raise ValueError("the vector has an entry that is not finite: pass finite numbers")
        return self._product(vector)

    def _adjoint(self) -> _Operator:
        return _Operator(self.shape[0], self._transposed, self._product)

    _transpose = _adjoint  # SciPy's own would make two conjugated copies of a real vector.


def _products(n: int, gate: Gate) -> tuple[Product, Product]:
    """The products with U and with its transpose."""
    if gate.images is not None and n > 2:
        tables = step_tables(n, gate.images, np.intp)
        return partial(_gather, tables), partial(_scatter, tables)
    return (
        partial(_gate_by_gate, n, gate.matrix, True),
        partial(_gate_by_gate, n, gate.matrix.T, False),
    )


def _gather(tables: StepTables, vector: Vector) -> Vector:
    result = np.empty(len(vector), dtype=vector.dtype)
    for part, offset, table in tables.blocks(result):
        vector[offset:].take(table, out=part, mode="clip")  # The default mode copies `out`.
    return result


def _scatter(tables: StepTables, vector: Vector) -> Vector:
    result = np.empty(len(vector), dtype=vector.dtype)
    for part, offset, table in tables.blocks(vector):
        result[offset:][table] = part
    return result


def _gate_by_gate(n: int, gate: Floats, across_first: bool, vector: Vector) -> Vector:
    """Apply each gate to the two leading sites, and move them to the end in the same pass."""
    spare, other = (np.empty(len(vector), dtype=vector.dtype) for _ in range(2))
    factor = np.ascontiguousarray(gate.T, dtype=vector.dtype)
    for across in (across_first, not across_first):
        if across:
            spare.reshape(-1, 3)[...] = vector.reshape(3, -1).T
            vector, spare, other = spare, other, spare
        for _ in range(n // 2):
            np.matmul(vector.reshape(9, -1).T, factor, out=spare.reshape(-1, 9))
            vector, spare, other = spare, other, spare
        if across:
            spare.reshape(3, -1)[...] = vector.reshape(-1, 3).T
            vector, spare, other = spare, other, spare
    return vector
