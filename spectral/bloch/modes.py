"""The bands that pass through 1 at k = 0, by degenerate perturbation theory.

With s = −ik the symbol is M + sV + s²W/2 + …, where M = a + b + c, V = c − b and W = b + c. Among
the conserved charges it acts as 1 + sA + s²B + …. The eigenvalues of A are the velocities. Those
of B, among the modes of one velocity v, are γ + iη + v²/2.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from spectral.common.arrays import Floats
from spectral.common.pickling import PickledAsFields
from spectral.numerics.eigenspaces import Eigenspace, Matrix, balancing_units, eigenspaces
from spectral.numerics.extended.error_free import two_sum

CONSERVED = 1e-13
"""A combination that a step changes by less, against the size of the blocks, is conserved."""

_NO_EXPANSION = "so the bands have no expansion log λ = −ivk − γk² + …: look at bands(k) instead"


@dataclass(frozen=True, eq=False)
class Modes(PickledAsFields):
    """The bands with log λ = −ivk − (γ + iη)k² + …, by rising v, γ and η. Arrays are read-only.

    Attributes
    ----------
    velocities : ndarray
        v, in cells per step.
    gammas, dispersions : ndarray
        γ and η, in cells² per step. The variance of a mode with η = 0 grows by 2γ in a step.
    charges : ndarray
        In each row, the combination of a cell's entries whose sum over the cells is conserved, and
        moves as that mode. It is complex if a mode is. Modes that share v, γ and η can be mixed,
        and their rows are one basis of their span.

    Examples
    --------
    >>> from spectral import BlockTridiagonal
    >>> walk = BlockTridiagonal(a=[[0.5]], b=[[0]], c=[[0.5]]).modes()
    >>> print(walk.velocities, walk.gammas, walk.diffusion_constants)
    [0.5] [0.125] [0.5]
    """

    velocities: Floats
    gammas: Floats
    dispersions: Floats
    charges: Matrix

    def __post_init__(self) -> None:
        for array in vars(self).values():
            array.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__post_init__()

    @property
    def diffusion_constants(self) -> Floats:
        """𝒟 = 4γ, in sites² per step when a cell has two sites."""
        return 4 * self.gammas


class Expansion(NamedTuple):
    """The terms of a symbol that moves states. Each function maps the columns of a matrix."""

    current: Callable[[Matrix], Matrix]
    """The product with V."""
    curvature: Callable[[Matrix], Matrix]
    """The product with W."""
    relax: Callable[[Matrix], Matrix]
    """Any Y with (1 − M)Y = X. It is given only an X that carries no charge."""
    size: float = 1.0
    """About the norm of V and of W."""


def block_modes(a: Matrix, b: Matrix, c: Matrix) -> Modes:
    """The modes of dense blocks."""
    # Entries in very different units would blur what is conserved.
    units = balancing_units(a, b, c, np.eye(len(a)))
    a, b, c = (block * (units / units[:, None]) for block in (a, b, c))
    change: Matrix = _change_in_a_step(a, b, c)
    left, singular, right = scipy.linalg.svd(change, lapack_driver="gesvd")
    hopping = _norm(b) + _norm(c)
    size = max(1, _norm(a) + hopping)
    rank = int(np.count_nonzero(singular > CONSERVED * size))
    charges: Matrix = left[:, rank:].conj().T
    states = right[rank:].conj().T
    if rank == len(a):
        return no_modes(len(a))
    if size > 1 / math.sqrt(CONSERVED):
        raise ValueError(
            f"the blocks have a norm of {size:.3g}, whose rounding hides whether a band passes "
            "through 1: divide all three by the eigenvalue that you want to expand"
        )
    overlap = charges @ states
    if scipy.linalg.svdvals(overlap)[-1] < math.sqrt(CONSERVED):
        raise ValueError(f"a + b + c has a Jordan block at 1, to rounding, {_NO_EXPANSION}")
    charges = np.linalg.solve(overlap, charges)
    # Rounded blocks miss 1 by a little. A small gap keeps its digits if taken from where they are.
    change = change - np.trace(charges @ change @ states) / len(charges) * np.eye(len(a))
    gap = singular[rank - 1] if rank else 1.0
    regular: Matrix = gap * states @ charges - change
    expansion = Expansion(
        current=lambda columns: (c - b) @ columns,
        curvature=lambda columns: (b + c) @ columns,
        relax=lambda columns: np.linalg.solve(regular, columns),
        size=hopping,
    )
    error = min(max(CONSERVED, 10 * (singular[rank] + 1e-15 * size) / gap), 1e-7)
    return expand_modes(charges, states, expansion, error=error, units=units)


def expand_modes(
    charges: Matrix,
    states: Matrix,
    expansion: Expansion,
    *,
    error: float,
    units: Floats | float = 1.0,
) -> Modes:
    """The modes, from the fixed rows `charges` and the fixed columns `states` of M.

    Their product is the identity. `error` bounds the relative error of all that is given: values
    that agree within it count as equal, or as 0. The modes' charges are divided by `units`, and
    then scaled so that a largest entry is 1.
    """
    if not len(charges):
        return no_modes(charges.shape[1])
    currents = expansion.current(states)
    first = charges @ currents
    relaxed = expansion.relax(currents - states @ first)
    relaxed = relaxed - states @ (charges @ relaxed)
    second = charges @ (expansion.curvature(states) / 2 + expansion.current(relaxed))
    first_error = error * expansion.size * _norm(charges)
    second_error = first_error * (1 + expansion.size + _norm(relaxed))

    velocities: list[float] = []
    rates: list[complex] = []
    rows: list[Matrix] = []
    movers = _movers(first, first_error)
    columns = np.linalg.inv(np.vstack([space.rows for space in movers]))
    for mover in movers:
        velocity = _zero_within(mover.value.real, first_error)
        own = columns[:, len(rows) : len(rows) + len(mover.rows)]
        spreading = mover.rows @ second @ own - velocity**2 / 2 * np.eye(len(mover.rows))
        blur = second_error * _norm(own)
        for rate, mixture in eigenspaces(spreading, blur):
            rows.extend(echelon(mixture @ mover.rows @ charges / units))
            rate = complex(_zero_within(rate.real, blur), _zero_within(rate.imag, blur))
            velocities += [velocity] * len(mixture)
            rates += [rate] * len(mixture)
    gammas, dispersions, combined = np.real(rates), np.imag(rates), np.array(rows)
    if not dispersions.any() and abs(combined.imag).max() <= error:
        combined = combined.real
    combined[abs(combined * units) < 1e-15 * abs(combined * units).max(axis=1, keepdims=True)] = 0
    return Modes(np.array(velocities), gammas.copy(), dispersions.copy(), combined + 0)


def _movers(first: Matrix, error: float) -> list[Eigenspace]:
    """The eigenspaces of A, if it has a full set of eigenvectors and real eigenvalues."""
    spaces = eigenspaces(first, error)
    for value, rows in spaces:
        if _norm(rows @ first - value * rows) > 100 * len(rows) * error:
            raise ValueError(
                f"the currents of the conserved charges have a Jordan block at the velocity "
                f"{value.real:.6g}, {_NO_EXPANSION}"
            )
        if abs(value.imag) > 100 * error:
            raise ValueError(f"a mode has the complex velocity {value:.6g}, {_NO_EXPANSION}")
    return spaces


def echelon(rows: Matrix) -> Matrix:
    """The basis of the rows' span in which each has a 1 where the others have 0."""
    # Of columns that are equal to rounding, the first becomes the pivot.
    favoured = rows * np.linspace(1, 1 - 1e-6, rows.shape[1])
    pivots = np.sort(scipy.linalg.qr(favoured, mode="r", pivoting=True)[1][: len(rows)])
    basis = np.linalg.solve(rows[:, pivots], rows)
    basis[:, pivots] = np.eye(len(rows))
    return basis


def _change_in_a_step(a: Matrix, b: Matrix, c: Matrix) -> Matrix:
    """M − 1, with no digit lost where the terms cancel."""
    total: Any = -np.eye(len(a))
    lost: Any = 0
    for block in (a, b, c):
        total, error = two_sum(total, block)
        lost = lost + error
    return np.asarray(total + lost)


def no_modes(dimension: int) -> Modes:
    """What blocks of this size give if they conserve nothing."""
    return Modes(np.empty(0), np.empty(0), np.empty(0), np.empty((0, dimension)))


def _zero_within(value: float, error: float) -> float:
    return value if abs(value) > error else 0.0


def _norm(matrix: Matrix) -> float:
    return float(np.linalg.norm(matrix, 2))
