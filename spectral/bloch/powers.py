"""M(k)^t by repeated squaring, with as many digits as the blocks need. No eigenvector is used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from spectral.common.arrays import Complexes, Floats
from spectral.numerics.chunks import in_chunks
from spectral.numerics.eigenspaces import Matrix
from spectral.numerics.extended.sliced_product import LARGEST_BY_ENTRIES, Extended, sliced_product

SMALLEST_NORM = 1e-300
_CACHED_ENTRIES = 2**14
_SHARE_OF_TOLERANCE = 0.6
_MOST_SCATTER = 12


def tolerance(t: int) -> float:
    """The promised error at time t, for powers and vectors of size 1."""
    return 1e-14 + 1e-15 * t


@dataclass(frozen=True)
class SymbolPowers:
    """The powers of a + b·e^{ik} + c·e^{−ik}. Momenta are flat arrays, and may be complex."""

    blocks: Matrix
    """a, b and c, stacked."""
    slices: int = 1
    """1 for doubles. Each further one adds about seven digits."""

    @property
    def dimension(self) -> int:
        return len(self.blocks[0])

    @property
    def real(self) -> bool:
        """Whether M(−k) is the conjugate of M(k)."""
        return not np.iscomplexobj(self.blocks)

    def work(self, momenta: float, t: int) -> float:
        """About the nanoseconds that the powers take at so many momenta."""
        each = 20 + 4 * self.dimension**2 + self.dimension**3 / 4
        return momenta * (1 + t.bit_length()) * each * self.slices**2

    def at(self, k: Matrix, t: int, columns: Matrix | None = None) -> Complexes:
        """M(k)^t, or its product with `columns`."""
        return in_chunks(
            lambda k: self._power(k, t, columns),
            k,
            size=self._chunk,
            trailing=(self.blocks[0] if columns is None else columns).shape,
            dtype=np.complex128,
        )

    def log_norms(self, k: Matrix, t: int) -> Floats:
        """The logarithms of the `norms` of M(k)^t."""
        return in_chunks(lambda k: np.log(norms(self._power(k, t, None))), k, size=self._chunk)

    def suffice(self, k: Floats, t: int) -> bool:
        """Whether, at these momenta and up to t, more digits change less than the tolerance."""
        finer, largest = replace(self, slices=self.slices + 1), 1.0
        for (time, ours), (_, better) in zip(
            self._on_the_way(k, t), finer._on_the_way(k, t), strict=True
        ):
            largest = max(largest, norms(better).max())
            # Where powers grow, the same product in another order may err several times as much.
            scatter = np.clip(largest / self.dimension**0.5, 1, _MOST_SCATTER)
            allowed = _SHARE_OF_TOLERANCE / scatter * tolerance(time) * largest
            if not norms(ours - better).max() <= allowed < np.inf:
                return False
        return True

    @property
    def _chunk(self) -> int:
        return 1 + _CACHED_ENTRIES // self.dimension**2

    def _on_the_way(self, k: Floats, t: int) -> Iterator[tuple[int, Complexes]]:
        """The powers at the leading bits of t, which end with t itself."""
        power = symbol = self._symbol(k)
        for shift in reversed(range(t.bit_length() - 1)):
            power = sliced_product(power, power, self.slices)
            if t >> shift & 1:
                power = sliced_product(power, symbol, self.slices)
            yield t >> shift, power.high

    def _power(self, k: Matrix, t: int, columns: Matrix | None) -> Complexes:
        result = None if columns is None else Extended(columns)
        width = self.dimension if columns is None else columns.shape[1]
        square = self._symbol(k)
        while t:
            # A few products with thin columns cost less than one more squaring.
            repeats = t if t == 1 or 8 * t * width <= self.dimension else t % 2
            for _ in range(repeats):
                result = square if result is None else sliced_product(square, result, self.slices)
            if t := (t - repeats) // 2:
                square = sliced_product(square, square, self.slices)
        start = np.eye(self.dimension) if result is None else result.high
        return np.broadcast_to(start, (len(k), self.dimension, width)).astype(np.complex128)

    def _symbol(self, k: Matrix) -> Extended:
        phases = np.stack([np.ones(len(k)), np.exp(1j * k), np.exp(-1j * k)])
        low = np.zeros_like(phases)
        if self.slices > 1:
            # A rounded k does little harm, so long as the two phases are exact inverses.
            forth, back = (Extended(phase[:, None, None]) for phase in phases[1:])
            one = sliced_product(forth, back, self.slices)
            low[2] = phases[2] * ((1 - one.high) - one.low).ravel()
        entries = Extended(self.blocks.reshape(len(phases), -1).T)
        symbol = sliced_product(entries, Extended(phases, low), self.slices)
        rest = symbol.low if isinstance(symbol.low, float) else self._stacked(symbol.low)
        return Extended(self._stacked(symbol.high), rest)

    def _stacked(self, entries: Matrix) -> Matrix:
        """Tiny matrices keep k last in memory, where `sliced_product` runs along it."""
        stacked = entries.T.reshape(-1, self.dimension, self.dimension)
        return stacked if self.dimension <= LARGEST_BY_ENTRIES else np.ascontiguousarray(stacked)


def norms(matrices: Matrix) -> Floats:
    """Frobenius norms of stacked matrices: at least 1e-300, and `inf` after an overflow."""
    sizes = abs(matrices)
    largest = np.maximum(sizes.max(axis=(-2, -1)), SMALLEST_NORM)
    squares = np.sum((sizes / largest[..., None, None]) ** 2, axis=(-2, -1))
    return np.where(np.isfinite(largest), largest * np.sqrt(np.maximum(squares, 1)), np.inf)
