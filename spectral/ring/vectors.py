"""States and observables of a ring, as vectors over its configurations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Floats, Numbers, rounded, whole_numbers
from spectral.common.memory import MAX_BYTES
from spectral.common.scalars import Number, show, switch, whole_number
from spectral.model.basis import dual_state, observable
from spectral.model.parameters import mean_charge, probability, scalar_probability
from spectral.model.site import Contents
from spectral.ring.sizes import check_vector, read_sites


def product_state(
    n: Number, *, rho: Numbers, mu: Numbers = 0, max_bytes: Number = MAX_BYTES
) -> Floats:
    """The probability of each configuration, when the n sites are independent.

    A site is empty with the chance 1 − ρ, and holds ± with the chance (ρ ± μ)/2. `rho` and `mu` are
    each one number, or one for each site. Each entry has a relative error of a few n roundings.
    The vector takes 8 bytes a state.

    Examples
    --------
    >>> from spectral import ring
    >>> state = ring.product_state(2, rho=0.5, mu=[0.5, 0])
    >>> print(state.reshape(3, 3))
    [[0.25  0.125 0.125]
     [0.25  0.125 0.125]
     [0.    0.    0.   ]]
    """
    n = read_sites(n)
    check_vector(n, max_bytes, "a state")
    density = probability(rho, "rho")
    _check_one_per_site(density, "rho", n)
    charge = mean_charge(mu, "mu", density)
    _check_one_per_site(charge, "mu", n)
    sites = np.empty((n, 3))
    sites[:, 0] = rounded(lambda rho: 1 - rho, density)
    for digit, sign in ((1, 1), (2, -1)):
        chance = rounded(lambda rho, mu, sign=sign: (rho + sign * mu) / 2, density, charge)
        sites[:, digit] = np.clip(chance, 0, rounded(lambda rho: rho, density))
    return _tensor_product(list(sites))


def charge(n: Number, cell: Number, *, max_bytes: Number = MAX_BYTES) -> Floats:
    """The charge of the sites 2·cell and 2·cell + 1 together, in each configuration.

    `cell` is from 0 to n/2 − 1. The vector takes 8 bytes a state.

    Examples
    --------
    >>> from spectral import ring
    >>> float(ring.charge(4, 1)[ring.index("-0++")])
    2.0
    """
    n = read_sites(n)
    check_vector(n, max_bytes, "an observable")
    remedy = "count the cells of two sites from 0"
    cell = whole_number(cell, "cell", minimum=0, maximum=n // 2 - 1, remedy=remedy)
    return _over_ring(n, _site_charge(n, 2 * cell) + _site_charge(n, 2 * cell + 1))


def current(n: Number, site: Number | None = None, *, max_bytes: Number = MAX_BYTES) -> Floats:
    """The current J of the hard core, during the step that starts from each configuration.

    J is twice the total displacement of charge to the right, in sites. With a `site` from 0 to
    n − 1, the result is the part of J that passes between that site and the next, so that
    ``U @ q − q + (current(n, 2c + 1) − current(n, 2c − 1))/2`` vanishes for the charge q of cell c.
    With tunnelling J depends on the path, and is no such vector. It takes 9 bytes a state.

    Examples
    --------
    >>> from spectral import ring
    >>> float(ring.current(4)[ring.index("+000")])
    4.0
    """
    n = read_sites(n)
    check_vector(n, max_bytes, "an observable", bytes_each=9)
    if site is not None:
        site = whole_number(site, "site", minimum=0, maximum=n - 1, remedy="count the sites from 0")
        return _over_ring(n, _bond_current(n, site))
    # From the last site backwards, the sum grows to the whole ring only with its last terms.
    return _over_ring(n, reduce(np.add, (_bond_current(n, site) for site in reversed(range(n)))))


def basis_string(
    labels: str | Sequence[int], *, rho: Number, dual: bool = False, max_bytes: Number = MAX_BYTES
) -> Floats:
    """A product of the paper's one-site observables [0], [1] and [2], or of their duals.

    Parameters
    ----------
    labels : str or sequence of int
        One of 0, 1 and 2 for each site of the ring, such as ``"001000"``.
    rho : number
        The density of `spectral.local_basis`. It may be 1, unless the observable [2] is needed.
    dual : bool
        Whether to take [0]′, [1]′ and [2]′. A string and a dual string have the dot product 1 if
        their labels agree, and otherwise 0.
    max_bytes : int
        The most memory to take, at 8 bytes a state.

    Examples
    --------
    >>> from spectral import ring
    >>> e = ring.basis_string("0010", rho=0.5, dual=True)
    >>> float(e @ ring.charge(4, 1))
    1.0
    """
    kinds, density = _read_labels(labels), scalar_probability(rho, "rho")
    check_vector(len(kinds), max_bytes, "a basis string")
    site_vector = dual_state if switch(dual, "dual") else observable
    try:
        with np.errstate(over="raise"):
            return _tensor_product([site_vector(kind, density) for kind in kinds])
    except FloatingPointError:
        raise ValueError(
            f"rho = {show(rho)} is so near 1 that the string is past the largest double: lower it"
        ) from None


def _check_one_per_site(numbers: NDArray[Any], name: str, n: int) -> None:
    if numbers.shape not in ((), (n,)):
        raise ValueError(
            f"{name} has the shape {numbers.shape}, and the ring has n = {n} sites: "
            "pass one number, or one for each site"
        )


def _read_labels(labels: object) -> list[int]:
    if isinstance(labels, str):
        kinds = np.array(["012".find(symbol) for symbol in labels])
    else:
        kinds = whole_numbers(labels, "labels")
    if kinds.ndim != 1 or not np.isin(kinds, (0, 1, 2)).all():
        raise ValueError(
            f"labels = {show(labels)} must be one of 0, 1 and 2 for each site: "
            'pass a string such as "0120"'
        )
    if len(kinds) % 2 or not len(kinds):
        raise ValueError(
            f"labels = {show(labels)} has {len(kinds)} sites, and a ring has an even number from "
            "2: add the label 0, which is the constant"
        )
    return list(map(int, kinds))


def _tensor_product(sites: list[Floats]) -> Floats:
    if len(sites) == 1:
        return sites[0]
    half = len(sites) // 2
    return np.outer(_tensor_product(sites[:half]), _tensor_product(sites[half:])).ravel()


def _site_charge(n: int, site: int) -> Contents:
    """An array with an axis for each site, which is of length 1 where nothing depends on it."""
    shape = [3 if axis == site % n else 1 for axis in range(n)]
    return np.array([0, 1, -1], dtype=np.int8).reshape(shape)


def _bond_current(n: int, site: int) -> Contents:
    def moved(left: Contents, right: Contents) -> Contents:
        """The charge that a gate moves to the right."""
        return np.asarray((left - right) * (left * right == 0))

    before, left, right, after = (_site_charge(n, site + step) for step in (-1, 0, 1, 2))
    if site % 2:  # This gate is in the second layer, and sees what the first has left.
        left, right = left + moved(before, left), right - moved(right, after)
    return 2 * moved(left, right)


def _over_ring(n: int, values: Contents) -> Floats:
    # Filling in the last sites first gives the large copy long runs.
    tiled = np.broadcast_to(values, values.shape[:-6] + (3,) * min(n, 6))
    return np.broadcast_to(np.ascontiguousarray(tiled), (3,) * n).astype(float, order="C").ravel()
