"""One layer of a gate that keeps a sector. All that such a gate can do is to swap a pair or not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spectral.common.arrays import Floats, Integers
from spectral.model.gate import Gate
from spectral.model.site import CHARGED, Digits
from spectral.numerics.tensors.csr import Matrix, index_type
from spectral.ring.sectors.ranking import BLOCK, Census, Ranking


class SwapChances(NamedTuple):
    """The chances that each pair stays, and that it is swapped."""

    stay: Floats
    swap: Floats

    @property
    def forks(self) -> NDArray[np.bool_]:
        """Whether a pair can do both."""
        return (self.stay > 0) & (self.swap > 0)


def swap_chances(gate: Gate, census: Census) -> SwapChances:
    """What the gate does in a sector. Pairs that never occur there stay."""
    matrix = gate.matrix
    stay, swap = np.ones(9), np.zeros(9)
    for pair in range(9):
        left, right = divmod(pair, 3)
        if census[left] == 0 or census[right] <= (left == right):
            continue
        swapped = 3 * right + left
        for outcome in np.flatnonzero(matrix[pair]):
            if outcome not in (pair, swapped):
                raise ValueError(
                    f"gate turns the pair {CHARGED.pair_name(pair)} into "
                    f"{CHARGED.pair_name(int(outcome))}, and so leaves the sector with plus = "
                    f"{census[1]} and minus = {census[2]}: use ring.propagator or ring.operator, "
                    "which cover all the sectors"
                )
        stay[pair], swap[pair] = matrix[pair, pair], matrix[pair, swapped] * (left != right)
    return SwapChances(stay, swap)


def layer(ranking: Ranking, listing: Digits, gate: SwapChances) -> Matrix:
    """The gates within the cells, as a matrix over the listed configurations."""
    size = listing.shape[1]
    blocks = [
        _rows(ranking, listing[:, start : start + BLOCK], start, gate)
        for start in range(0, size, BLOCK)
    ]
    chances, columns, lengths = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    dtype = index_type(len(chances))
    indptr = np.zeros(size + 1, dtype=dtype)
    np.cumsum(lengths, out=indptr[1:])
    return sparse.csr_array((chances, columns.astype(dtype), indptr), shape=(size, size))


def _rows(
    ranking: Ranking, listing: Digits, start: int, gate: SwapChances
) -> tuple[Floats, Integers, Integers]:
    """The entries, their columns and their number in each row, for the rows from `start`."""
    size = listing.shape[1]
    stay, swap, forks = gate.stay, gate.swap, gate.forks
    targets = np.arange(start, start + size)
    lengths = np.ones(size, dtype=np.int64)
    if not forks.any():
        for pairs, moves in ranking.swaps(listing):
            targets += moves * (swap > 0).take(pairs)
        return np.ones(size), targets, lengths

    for left, right in zip(listing[0::2], listing[1::2], strict=True):
        lengths <<= forks.take(3 * left + right)
    indptr = np.concatenate(([0], lengths.cumsum()))
    starts, lengths[:] = indptr[:-1], 1
    chances, offsets = np.ones(indptr[-1]), np.zeros(indptr[-1], dtype=np.int64)
    for pairs, moves in ranking.swaps(listing):
        targets += moves * (stay == 0).take(pairs)
        # A fork doubles the entries that its row has so far.
        forking = np.flatnonzero(forks.take(pairs))
        rows = forking.repeat(lengths[forking])
        stays = _ranges(starts[forking], lengths[forking])
        swaps = stays + lengths[rows]
        offsets[swaps] = offsets[stays] + moves[rows]
        chances[swaps] = chances[stays] * swap[pairs[rows]]
        chances[stays] *= stay[pairs[rows]]
        lengths[forking] *= 2
    offsets += targets.repeat(lengths)
    return chances, offsets, lengths


def count_entries(census: Census, within: SwapChances, across: SwapChances) -> tuple[int, int]:
    """The entries of both layers, and the ways through them, which bound the entries of U."""
    stays, swaps = np.sign(within).reshape(2, 3, 3)
    ways_in, ways_out = stays + swaps.T, np.sign(across).sum(axis=0).reshape(3, 3)
    entries = sum(_sum_over_sector(census, ways, np.ones((3, 3))) for ways in (ways_in, ways_out))
    return entries, _sum_over_sector(census, ways_in, ways_out)


def _sum_over_sector(census: Census, within: Floats, across: Floats) -> int:
    """The sum over configurations of a product of weights on bonds, by transfer matrices."""
    # The axes are the first digit, the latest digit, and the counts of the two rarer digits.
    rare, rarer = np.argsort(census)[1::-1]
    sums = np.zeros((3, 3, census[rare] + 1, census[rarer] + 1))
    sums[:, :, 0, 0] = np.eye(3)
    for site in range(sum(census)):
        sums[:, rare, 1:], sums[:, rare, 0] = sums[:, rare, :-1].copy(), 0
        sums[:, rarer, :, 1:], sums[:, rarer, :, 0] = sums[:, rarer, :, :-1].copy(), 0
        sums = np.einsum("abij,bc->acij", sums, across if site % 2 else within)
    return round(float(np.trace(sums[:, :, -1, -1])))


def _ranges(starts: Integers, lengths: Integers) -> Integers:
    """``range(start, start + length)`` for each, end to end."""
    shifts: Integers = starts - (lengths.cumsum() - lengths)
    return np.arange(lengths.sum(), dtype=np.int64) + shifts.repeat(lengths)
