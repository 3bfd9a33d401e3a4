"""The propagator of a ring and its factors, as sparse matrices."""

from __future__ import annotations

import numpy as np

from spectral.common.memory import MAX_BYTES, check_memory
from spectral.common.scalars import Number, show, whole_number
from spectral.model.gate import Gate, read_gate
from spectral.ring.sizes import SMALLER_RING, count_states, csr_bytes, index_type, read_sites
from spectral.ring.step.kronecker import Matrix, kronecker, permutation_matrix
from spectral.ring.step.tables import step_tables

_INSTEAD = (
    "use ring.operator for products with a vector, ring.Sector for fixed numbers of particles, "
    "ring.spectrum for the hard core's eigenvalues"
)


def propagator(n: Number, *, gate: Gate | None = None, max_bytes: Number = MAX_BYTES) -> Matrix:
    """The 3^n × 3^n matrix U of one step of a ring of n sites.

    U[s, s′] is the chance to go from the configuration s to s′, in the order of `index`. So U acts
    on observables, as in the paper, and ``U.T`` moves distributions forward.

    Parameters
    ----------
    n : int
        An even number of sites. The default `max_bytes` reaches 16, and 14 with tunnelling.
    gate : Gate, optional
        The hard core by default.
    max_bytes : int
        The most memory to take. A permutation needs 16 bytes a state. A stochastic gate needs 12
        for each entry of U and of its layers.

    Returns
    -------
    scipy.sparse.csr_array of float64
        With 32-bit indices if they suffice. It is exact for a permutation.

    Warnings
    --------
    ``U**t`` is not a matrix power. It acts on each entry, and so silently returns a permutation
    unchanged. Use `expectation`, repeat ``U @ vector``, or call `scipy.sparse.linalg.matrix_power`.

    Examples
    --------
    >>> from spectral import ring
    >>> U = ring.propagator(4)
    >>> U.shape
    (81, 81)
    >>> float(U[ring.index("+000"), ring.index("00+0")])
    1.0
    """
    n, gate = read_sites(n), read_gate(gate)
    states = count_states(n, _INSTEAD)
    what = f"the propagator of n = {n} sites"
    if gate.images is not None and n > 2:
        check_memory(csr_bytes(states, states), max_bytes, what, _INSTEAD)
        return permutation_matrix(step_tables(n, gate.images, index_type(states)).images())

    paths = _count_paths(n, gate)
    if paths <= states**2:
        needed = csr_bytes(states, paths) + 2 * _layer_bytes(n, gate) + 12 * states
        check_memory(needed, max_bytes, f"{what}, with up to {show(paths)} entries,", _INSTEAD)
        return _layer(n, gate) @ _layer(n, gate, across=True)

    # Most paths meet again. One gate at a time merges them early, and saves following them all.
    needed = 2 * csr_bytes(states, states**2) + csr_bytes(states, 10 * states)
    check_memory(needed, max_bytes, f"{what}, with up to 9^{n} entries,", _INSTEAD)
    product = _layer(n, gate)
    for site in range(1, n, 2):
        product = product @ _local(n, site, gate)
    return product


def layers(
    n: Number, *, gate: Gate | None = None, max_bytes: Number = MAX_BYTES
) -> tuple[Matrix, Matrix]:
    """The two factors of the propagator, ``U = within @ across``.

    `within` holds the gates on the sites (0, 1), (2, 3), …, which act first, and `across` those on
    (1, 2), …, (n−1, 0). Each has m^(n/2) entries for a gate with m. The arguments are those of
    `propagator`.

    Examples
    --------
    >>> from spectral import ring
    >>> within, across = ring.layers(4)
    >>> (within @ across - ring.propagator(4)).nnz
    0
    """
    n, gate = read_sites(n), read_gate(gate)
    check_memory(2 * _layer_bytes(n, gate), max_bytes, f"a pair of layers at n = {n}", _INSTEAD)
    return _layer(n, gate), _layer(n, gate, across=True)


def local_propagator(
    n: Number, site: Number, *, gate: Gate | None = None, max_bytes: Number = MAX_BYTES
) -> Matrix:
    """The gate on `site` and the next site, as a matrix on the whole ring.

    `site` is from 0 to n − 1, and is the left one of the pair. The other arguments are those of
    `propagator`.

    Examples
    --------
    >>> from spectral import ring
    >>> float(ring.local_propagator(4, 3)[ring.index("000+"), ring.index("+000")])
    1.0
    """
    n, gate = read_sites(n), read_gate(gate)
    states = count_states(n)
    site = whole_number(site, "site", minimum=0, maximum=n - 1, remedy="count the sites from 0")
    needed = csr_bytes(states, states // 9 * int(np.count_nonzero(gate.matrix)))
    check_memory(needed, max_bytes, f"a local propagator at n = {n}", SMALLER_RING)
    return _local(n, site, gate)


def shift(n: Number, *, max_bytes: Number = MAX_BYTES) -> Matrix:
    """The matrix of the map that moves every charge one site to the right.

    It acts as `propagator` does: the row of s has its 1 in the column of ``numpy.roll(s, 1)``.
    It takes 16 bytes a state.

    Examples
    --------
    >>> from spectral import ring
    >>> float(ring.shift(4)[ring.index("+-00"), ring.index("0+-0")])
    1.0
    """
    n = read_sites(n)
    states = count_states(n)
    check_memory(csr_bytes(states, states), max_bytes, f"the shift at n = {n}", SMALLER_RING)
    images = np.empty((states // 3, 3), dtype=index_type(states))
    for last in range(3):
        images[:, last] = np.arange(last * len(images), (last + 1) * len(images))
    return permutation_matrix(images.ravel())


def _layer(n: int, gate: Gate, *, across: bool = False) -> Matrix:
    return kronecker([gate.matrix] * (n // 2), wrapped=across)


def _local(n: int, site: int, gate: Gate) -> Matrix:
    before = min(site, n - 2)
    factors = [np.eye(3)] * before + [gate.matrix] + [np.eye(3)] * (n - 2 - before)
    return kronecker(factors, wrapped=site == n - 1)


def _layer_bytes(n: int, gate: Gate) -> int:
    return csr_bytes(count_states(n, _INSTEAD), int(np.count_nonzero(gate.matrix)) ** (n // 2))


def _count_paths(n: int, gate: Gate) -> int:
    """The ways through both layers, which bound the entries of U.

    Each configuration between the layers has so many ways in, times so many ways out. Both are
    products over bonds, so the sum over the ring is the trace of a transfer matrix.
    """
    ways_in = np.count_nonzero(gate.matrix, axis=0).reshape(3, 3)
    ways_out = np.count_nonzero(gate.matrix, axis=1).reshape(3, 3)
    return int(np.trace(np.linalg.matrix_power((ways_in @ ways_out).astype(object), n // 2)))
