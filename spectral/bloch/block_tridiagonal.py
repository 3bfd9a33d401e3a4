"""An operator that couples each cell of a line to its two neighbours, alike in every cell."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from spectral.bloch.modes import Modes, block_modes
from spectral.common.arrays import MAX_RESULT_SIZE, Complexes, Floats, Numbers, floats
from spectral.common.memory import MAX_BYTES, check_memory
from spectral.common.scalars import Number, show, whole_number
from spectral.common.underflow import ignoring_underflow
from spectral.numerics.band_order import follow_bands, order_by_modulus
from spectral.numerics.chunks import in_chunks

Block = NDArray[np.float64 | np.complex128]

MAX_ENTRY = 1e300


class BlockTridiagonal:
    """The operator m_x ← c·m_{x−1} + a·m_x + b·m_{x+1}.

    Parameters
    ----------
    a, b, c : square matrices of one size
        Real or complex, with entries up to 1e300. They need not be Hermitian, nor the symbol
        diagonalisable. They are copied, and read-only as attributes.

    Examples
    --------
    >>> hop_right = BlockTridiagonal(a=[[0]], b=[[0]], c=[[1]])
    >>> print(hop_right.bands(np.pi / 2).round(12))
    [0.-1.j]
    """

    def __init__(self, a: ArrayLike | Numbers, b: ArrayLike | Numbers, c: ArrayLike | Numbers):
        self._blocks = (_read_block(a, "a"), _read_block(b, "b"), _read_block(c, "c"))
        if not self.a.shape == self.b.shape == self.c.shape:
            raise ValueError(
                f"a, b and c have the shapes {self.a.shape}, {self.b.shape} and {self.c.shape}: "
                "give all three one size"
            )

    @property
    def a(self) -> Block:
        """The block within a cell."""
        return self._blocks[0]

    @property
    def b(self) -> Block:
        """The block that takes from the cell on the right."""
        return self._blocks[1]

    @property
    def c(self) -> Block:
        """The block that takes from the cell on the left."""
        return self._blocks[2]

    def __repr__(self) -> str:
        return f"BlockTridiagonal(a={self.a.tolist()}, b={self.b.tolist()}, c={self.c.tolist()})"

    def symbol(self, k: Numbers) -> Complexes:
        """M(k) = a + b·e^{ik} + c·e^{−ik}, on two new last axes, up to 2^28 entries in all."""
        phase = np.exp(1j * _read_momenta(k, "symbols", self.a.size))[..., None, None]
        symbol: Complexes = self.a + self.b * phase + self.c * phase.conj()
        return symbol

    def bands(self, k: Numbers) -> Complexes:
        """The eigenvalues of the symbol, on a new last axis, up to 2^28 in all.

        At a single k they are in the order of falling modulus. Along a 1-D `k` that is the order
        at the first point, and from there each column follows its band through any crossing,
        however coarse, unordered or repetitive `k` is. It may span up to 100 periods. An avoided
        crossing may count as a crossing if it is narrower than twice the smaller of 2π/1024 and
        the mean spacing of `k`. Following the bands is a loop in Python over the points, which
        ``k[:, None]`` saves by sorting each point on its own.

        The accuracy is that of `numpy.linalg.eigvals`, which is half the digits at an exceptional
        point. There either way to continue the bands is as good as the other.
        """
        k = _read_momenta(k, "bands", len(self.a))
        if k.ndim == 1 and k.size and k.min() < k.max():
            return follow_bands(self._eigenvalues, k)
        eigenvalues = self._eigenvalues(k)
        return np.take_along_axis(eigenvalues, order_by_modulus(eigenvalues), axis=-1)

    @ignoring_underflow
    def modes(self) -> Modes:
        """The velocity and the spreading of each band that passes through 1 at k = 0.

        They come from perturbation theory among the conserved charges, at a cost of m³. Blocks
        that conserve nothing give empty arrays. Each row of `charges` has a largest entry of 1.

        An eigenvalue within about 1e-13 of 1 counts as 1. The relative error is about 1e-16
        divided by the distance from 1 to the other eigenvalues of a + b + c, and values that agree
        within a hundred times that count as equal.

        Raises
        ------
        ValueError
            If the bands have no such expansion: a + b + c has a Jordan block at 1, the currents
            have one among the charges, or a velocity is complex.

        Examples
        --------
        >>> from spectral import blocks
        >>> modes = blocks(rho=0.25).modes()
        >>> print(modes.velocities, modes.gammas.round(12), modes.charges.round(12))
        [0.] [0.75] [[1. 1.]]
        """
        return block_modes(*self._blocks)

    def to_sparse(
        self, cells: Number, *, max_bytes: Number = MAX_BYTES
    ) -> scipy.sparse.csr_array[np.float64 | np.complex128]:
        """The matrix on a ring of so many cells. Row m·x + i is entry i of cell x."""
        count = whole_number(cells, "cells", minimum=1)
        entries = sum(int(np.count_nonzero(block)) for block in self._blocks)
        needed = count * (64 * entries + 8 * len(self.a) + 64)
        check_memory(needed, max_bytes, "to_sparse(cells)", "use fewer cells, or symbol(k)")
        rows = np.arange(count)
        terms = [
            scipy.sparse.kron(
                scipy.sparse.coo_array((np.ones(count), (rows, (rows + offset) % count))),
                scipy.sparse.coo_array(block),
                format="csr",
            )
            for offset, block in zip((0, 1, -1), self._blocks, strict=True)
        ]
        return scipy.sparse.csr_array(terms[0] + terms[1] + terms[2])

    def _eigenvalues(self, k: Floats) -> Complexes:
        return in_chunks(
            lambda k: np.linalg.eigvals(self.symbol(k)),
            k,
            size=1 + 2**16 // self.a.size,
            trailing=(len(self.a),),
            dtype=np.complex128,
        )


def _read_momenta(value: object, what: str, entries_each: int) -> Floats:
    k = floats(value, "k")
    if 2 * k.size * entries_each > MAX_RESULT_SIZE:
        raise MemoryError(
            f"k has {k.size} values, whose {what} are past the limit of 2^28 entries: "
            "ask for them in several calls"
        )
    return k


def _read_block(value: object, name: str) -> Block:
    block: Block
    if parts := _complex_parts(value):
        block = floats(parts[0], name) + 1j * floats(parts[1], name)
    else:
        block = np.array(floats(value, name))
    if block.ndim != 2 or block.shape[0] != block.shape[1] or block.size == 0:
        raise ValueError(
            f"{name} has the shape {block.shape}, and must be a square matrix: "
            "write a single number as [[1]]"
        )
    if (largest := float(np.abs(block).max())) > MAX_ENTRY:
        raise ValueError(
            f"{name} has an entry of size {show(largest)}, past the limit of {MAX_ENTRY:g}, which "
            "keeps the bands from overflowing: divide all three blocks by one number"
        )
    block.flags.writeable = False
    return block


def _complex_parts(value: Any) -> tuple[object, object] | None:
    """The real and the imaginary parts, if any entry is complex. The others may be text."""
    if hasattr(value, "__array__") and np.asarray(value).dtype != object:
        return (np.real(value), np.imag(value)) if np.iscomplexobj(value) else None
    if not isinstance(value, list | tuple | complex | np.ndarray):
        return None
    try:
        real = np.array(value, dtype=object)
    except ValueError:  # It is ragged, and `floats` will say so.
        return None
    imag = np.zeros(real.shape, object)
    found = [
        (index, entry)
        for index, entry in np.ndenumerate(real)
        if isinstance(entry, numbers.Complex) and not isinstance(entry, numbers.Real)
    ]
    for index, entry in found:
        real[index], imag[index] = entry.real, entry.imag
    return (real, imag) if found else None
