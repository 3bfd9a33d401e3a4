"""A gate's matrix, in terms of the bits of two movers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spectral.model.gate import Gate
from spectral.montecarlo.engines.bits import pair_code


class Move(NamedTuple):
    """What a pair may become."""

    pair: int
    chance: float


def moves(gate: Gate) -> dict[int, list[Move]]:
    """For the code of each pair, the moves that it can make, by falling chance."""
    d = gate.local_dim
    sites = [divmod(pair, d) for pair in range(d * d)]
    before = [pair_code(left, right, d) for left, right in sites]
    after = [pair_code(right, left, d) for left, right in sites]  # The movers have crossed.
    return {
        pair: [
            Move(after[column], float(row[column]))
            for column in np.argsort(-row, kind="stable")[: np.count_nonzero(row)]
        ]
        for pair, row in zip(before, gate.matrix, strict=True)
    }
