"""The paper's basis of the observables of one site, and its dual."""

from __future__ import annotations

import sys
from fractions import Fraction

import numpy as np

from spectral.common.arrays import Floats
from spectral.common.scalars import Number
from spectral.model.hard_core.parameters import scalar_probability


def local_basis(*, rho: Number) -> tuple[Floats, Floats]:
    """The observables [0], [1], [2] of one site, and their duals [0]′, [1]′, [2]′.

    [0] is the constant, [1] is the charge, and [2] is the excess of vacancies, with mean 0 at the
    density `rho`. The dual [0]′ + μ[1]′ is the state of a site in equilibrium.

    Parameters
    ----------
    rho : number
        One density, below 1, where [2] diverges.

    Returns
    -------
    basis, dual : ndarray, shape (3, 3)
        One row each, with the values on an empty site, on + and on −, so that
        ``basis @ dual.T`` is the identity. Each entry is rounded once.

    Examples
    --------
    >>> import spectral
    >>> basis, dual = spectral.local_basis(rho="1/2")
    >>> print(basis)
    [[ 1.  1.  1.]
     [ 0.  1. -1.]
     [ 1. -1. -1.]]
    >>> print(dual[0])
    [0.5  0.25 0.25]
    """
    density = scalar_probability(rho, "rho")
    return (
        np.array([observable(label, density) for label in range(3)]),
        np.array([dual_state(label, density) for label in range(3)]),
    )


def observable(label: int, rho: Fraction) -> Floats:
    """The values of [label] on an empty site, on + and on −."""
    if label < 2:
        return np.array([[1, 1, 1], [0, 1, -1]][label], dtype=np.float64)
    if 1 - rho < sys.float_info.min:
        raise ValueError(
            "rho = 1 leaves no vacancies, and the observable [2] divides by 1 − ρ: "
            "pass a rho below 1"
        )
    return np.array([rho / (1 - rho), -1, -1], dtype=np.float64)


def dual_state(label: int, rho: Fraction) -> Floats:
    """The same for [label]′."""
    empty = 1 - rho
    rows = [[empty, rho / 2, rho / 2], [0, 1 / 2, -1 / 2], [empty, -empty / 2, -empty / 2]]
    return np.array(rows[label], dtype=np.float64)
