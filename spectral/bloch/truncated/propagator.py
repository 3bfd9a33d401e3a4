"""The propagator of any gate on the infinite line, projected on the strings of a few sites."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import scipy

from spectral.bloch.truncated import strings
from spectral.bloch.truncated.fixed_vectors import CONSERVED, shortest_first
from spectral.bloch.truncated.spectrum import eigenvalues, fixed_vectors, reserve
from spectral.bloch.truncated.step import WORK_VECTORS, StringStep
from spectral.bloch.truncated.transport import MAX_STEPS, correlations, spreading_rate
from spectral.common.arrays import (
    Complexes,
    Floats,
    Numbers,
    broadcast_shape,
    floats,
    reals,
    to_fractions,
    whole_numbers,
)
from spectral.common.memory import MAX_BYTES, read_max_bytes
from spectral.common.pickling import PickledAsFields
from spectral.common.scalars import Number, rational, show, whole_number
from spectral.model.gate import ROUNDING, Gate, read_gate
from spectral.model.site import CHARGED

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

MAX_SUPPORT = 10**4
"""Past this even the size of a vector is slow to work out."""


def truncated_propagator(
    *, support: Number, gate: Gate | None = None, max_bytes: Number = MAX_BYTES
) -> TruncatedPropagator:
    """One step of any gate, projected on the observables that span at most `support` sites.

    Observables are expanded in strings of three one-site functions, which are orthonormal in the
    uniform state. At the momentum k the projected step is a matrix M(k) of dimension
    4·3^(support−1). It acts on the coefficients of Σₓ e^{−ikx}·(string at cell x).

    Parameters
    ----------
    support : int
        The most sites that a string may span, from 1. The default memory allows up to 15.
    gate : Gate, optional
        It must keep the uniform state, as every permutation does. By default the hard core, whose
        uniform state is ρ = 2/3.
    max_bytes : int
        The memory that this call and each method of its result may use.

    Examples
    --------
    >>> import spectral
    >>> step = spectral.truncated_propagator(support=3)
    >>> step.dimension, len(step.conserved_charges())
    (36, 5)
    >>> round(step.diffusion_constant(), 9)
    0.5
    """
    limit = read_max_bytes(max_bytes)
    return TruncatedPropagator(read_support(support, limit), read_uniform_gate(gate), limit)


@dataclass(frozen=True)
class TruncatedPropagator(PickledAsFields):
    """What `truncated_propagator` gives.

    A solver that cannot vouch for its result raises `numpy.linalg.LinAlgError`, a `ValueError`.
    """

    support: int
    gate: Gate
    _max_bytes: int = field(repr=False, compare=False)

    @property
    def dimension(self) -> int:
        """The number of strings, 4·3^(support−1)."""
        return strings.dimension(self.support)

    @cached_property
    def strings(self) -> tuple[str, ...]:
        """The label of each row: its letters, from the left site of the cell to the last not 0.

        On an empty site, a + and a −, the letter 0 is (1, 1, 1), the letter 1 is (0, 1, −1)·√(3/2)
        and the letter 2 is (2, −1, −1)/√2.

        >>> import spectral
        >>> spectral.truncated_propagator(support=1).strings
        ('1', '2', '01', '02')
        """
        return tuple(strings.labels(self.support))

    def matrix(self, k: Numbers) -> Complexes:
        """M(k), dense: shape (…, dimension, dimension). The default memory allows support 8."""
        momenta = floats(k, "k")
        vectors = momenta.size * self.dimension + WORK_VECTORS
        self._reserve(vectors + self.dimension * (momenta.size > 1), "the dense matrix")
        if momenta.ndim == 0:
            return self._step.at(momenta).matrix()
        matrices = np.empty((*momenta.shape, self.dimension, self.dimension), np.complex128)
        for position, momentum in np.ndenumerate(momenta):
            matrices[position] = self._step.at(momentum).matrix()
        return matrices

    def operator(self, k: Number) -> LinearOperator[np.complex128]:
        """M(k) at one momentum, with its adjoint, as an operator that never forms the matrix.

        A product costs O(support·3^support), and the memory of eight vectors.
        """
        step = self._step.at(float(floats(rational(k, "k"), "k")))
        back = step.adjoint()
        return scipy.sparse.linalg.LinearOperator(
            (self.dimension, self.dimension),
            matvec=lambda vector: step(np.ravel(vector)),
            rmatvec=lambda vector: back(np.ravel(vector)),
            dtype=np.complex128,
        )

    def resonances(self, k: Numbers, count: Number = 6) -> Complexes:
        """The `count` leading eigenvalues of M(k), or all if there are fewer: shape (…, count).

        They come by falling modulus, then by falling real and imaginary part, each as often as it
        is degenerate. Those on the unit circle are included. Two computations with different
        rounding errors must agree to 3e-8, and eigenvalues that rounding cannot tell apart are
        given as their mean. The solver is dense up to support 5, and ARPACK above. If `count` cuts
        through values of one modulus, ARPACK may choose any of them, but takes 1 first.

        >>> import spectral
        >>> print(spectral.truncated_propagator(support=1).resonances(0).real.round(6))
        [1.       1.       1.       0.111111]
        """
        momenta = floats(k, "k")
        number = min(whole_number(count, "count", minimum=1), self.dimension)
        self._reserve(momenta.size * number // self.dimension, "the list of resonances")
        values = np.empty((*momenta.shape, number), np.complex128)
        for position, momentum in np.ndenumerate(momenta):
            values[position] = eigenvalues(
                self._step, momentum, lambda _: number, number, self._max_bytes
            )
        return values

    def conserved_charges(self) -> Floats:
        """The local charges that fit in the support: orthonormal rows, the shortest first.

        A row holds the coefficients of a density in `strings`, whose sum over all cells one step
        changes by less than 1e-11. The rows span the null space of 1 − M(0). Above support 5 each
        costs some thousand products.

        >>> import spectral
        >>> print(spectral.truncated_propagator(support=1).conserved_charges().round(3))
        [[0.    1.    0.    0.   ]
         [0.    0.    0.    1.   ]
         [0.707 0.    0.707 0.   ]]
        """
        rows = fixed_vectors(self._step, self._max_bytes)
        return shortest_first(rows, strings.spans(self.support))

    def structure_factor(
        self, k: Numbers, t: Numbers, observable: Numbers = (0, 1, -1)
    ) -> Complexes:
        """Σₓ e^{−ikx}·(⟨qₓ(t) q₀(0)⟩ − ⟨q⟩²) in the uniform state, where q sums over a cell.

        `observable` has its values on an empty site, a + and a −. Then the result is exact for
        2|t| − 1 ≤ support, and after that it lacks the strings that left the support and came back.
        Or it has a coefficient of q for each of the `strings`, as a row of `conserved_charges` has.

        The result is complex, and `k` and `t` broadcast. Rounding errs by about 1e-15·|t| of its
        value at t = 0. Each k costs a product a step, for |t| up to 10^6.

        >>> import spectral
        >>> print(spectral.truncated_propagator(support=3).structure_factor(1, 2).real.round(9))
        0.990986708
        """
        momenta = floats(k, "k")
        times = whole_numbers(t, "t", minimum=-MAX_STEPS, maximum=MAX_STEPS)
        shape = broadcast_shape(k=momenta, t=times)
        density, variance = self._density(observable)
        self._reserve(2 * WORK_VECTORS + 8 * math.prod(shape) // self.dimension, "the correlation")
        momenta, times = (np.broadcast_to(array, shape).ravel() for array in (momenta, times))
        values = variance * correlations(self._step, density, momenta, abs(times))
        return np.where(times < 0, values.conj(), values).reshape(shape)[()]

    def diffusion_constant(self, observable: Numbers = (0, 1, -1)) -> float:
        """𝒟 of a conserved observable, in sites² per step, and `inf` if it is ballistic.

        `observable` has three values as for `structure_factor`, or is a row of `conserved_charges`.
        The second moment of its correlation grows as 2𝒟t under the projected step. A result of
        `inf` is exact, and a finite one is this support's estimate, with a rounding error of
        about 1e-14·(1 + 𝒟)². It costs some thousand products.
        """
        density, _ = self._density(observable)
        if not density.any():
            raise ValueError(
                f"observable = {show(observable)} is constant, so nothing spreads: "
                "pass values that differ"
            )
        if (change := np.linalg.norm(self._step(density) - density)) > CONSERVED:
            raise ValueError(
                f"observable = {show(observable)} is not conserved by this gate, which changes its "
                f"sum by {change:.2g} of its size in a step: pass a row of conserved_charges(), "
                "or follow its decay with structure_factor"
            )
        self._reserve(3 * WORK_VECTORS, "the diffusion constant")
        return 4 * spreading_rate(self._step, density)

    @cached_property
    def _step(self) -> StringStep:
        return StringStep.of(self.gate.matrix, self.support)

    def _reserve(self, vectors: int, job: str) -> None:
        reserve(self.support, vectors, self._max_bytes, job)

    def _density(self, observable: object) -> tuple[Floats, float]:
        """The observable's sum over a cell, as a unit vector or 0, and its variance."""
        values = reals(observable, "observable")
        if values.shape not in ((3,), (self.dimension,)):
            raise ValueError(
                f"observable = {show(observable)} must have three values, or one for each string: "
                "pass those on an empty site, a + and a −, such as (0, 1, -1) for the charge, or a "
                "row of conserved_charges()"
            )
        if is_one_site := values.shape == (3,):
            values = to_fractions(values)
            values = values - values[0]  # Exact differences lose nothing to a large mean.
        if (scale := abs(values).max()) > 1e150:
            raise ValueError(
                f"observable = {show(observable)} has values more than 1e150 apart, and its "
                "square would overflow: scale it down"
            )
        density = (values / (scale or 1)).astype(float)  # At the size 1 nothing underflows.
        if is_one_site:
            density = strings.cell_sum(density, self.support)
        length = float(np.linalg.norm(density))
        return density / (length or 1), (length * float(scale)) ** 2


def read_support(support: object, max_bytes: int) -> int:
    """A support at which at least a product fits in the memory."""
    sites = whole_number(support, "support", minimum=1)
    if sites > MAX_SUPPORT:
        raise MemoryError(
            f"support = {show(sites)} needs vectors of 4·3^(support−1) numbers, which is more "
            "than 10^4000 bytes: use a support of about 10"
        )
    reserve(sites, WORK_VECTORS, max_bytes, "one product")
    return sites


def read_uniform_gate(gate: Gate | None) -> Gate:
    """A gate that keeps the uniform state."""
    gate = read_gate(gate)
    if gate.images is None:
        sums = gate.matrix.sum(axis=0)
        for column in np.flatnonzero(abs(sums - 1) > ROUNDING):
            raise ValueError(
                f"gate does not keep the uniform state, in which the strings are orthogonal: the "
                f"column of the pair {CHARGED.pair_name(int(column))} sums to {show(sums[column])}. Pass a doubly "
                "stochastic gate, whose columns sum to 1, or study this one with spectral.ring"
            )
    return gate
