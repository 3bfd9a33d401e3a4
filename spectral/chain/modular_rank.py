"""A bound on how many eigenvalues of a chain are not 0, with no rounding.

The chain forgets much in a few steps, so 0 has large Jordan blocks. In doubles those look just like
a ring of small eigenvalues. But the eigenvalues that are not 0 are no more than the rank of any
power of U, and a rank can be found exactly, modulo a prime.
"""

from __future__ import annotations

import numpy as np

from spectral.chain.step import LayerFactors
from spectral.common.arrays import Floats
from spectral.numerics.tensors.products import Vector, times_factors

_PRIME = 2**27 - 39  # The 256 products of a gate's row still fit in 63 bits.


def rank_of_power(factors: LayerFactors, steps: int, at_most: int) -> int:
    """The rank of so many steps of a chain's inner sites, or `at_most` if that is less.

    An unlucky prime or vector makes it too small, with a chance of the order of 1e-8.
    """
    inner = factors.changed(_residues).inner()
    rng = np.random.default_rng(0)
    echelon: dict[int, Vector] = {}  # Each vector under the place of its pivot, which is 1.
    while len(echelon) < at_most:
        vector = rng.integers(_PRIME, size=inner.size)
        for factor in (inner.within + inner.across) * steps:
            vector = times_factors(vector, [factor % _PRIME]) % _PRIME
        for place, row in echelon.items():
            vector = (vector - vector[place] * row) % _PRIME
        if not vector.any():
            break
        place = int(vector.argmax())
        echelon[place] = vector * pow(int(vector[place]), -1, _PRIME) % _PRIME
    return len(echelon)


def _residues(chances: Floats) -> Vector:
    """The largest chance of each row takes up the rounding, so that its sum is exactly 1."""
    residues = np.zeros(chances.shape, np.int64)
    for row, column in np.argwhere(chances):
        top, bottom = chances[row, column].as_integer_ratio()
        residues[row, column] = top * pow(bottom, -1, _PRIME) % _PRIME
    residues[np.arange(len(chances)), chances.argmax(axis=1)] += 1 - residues.sum(axis=1)
    return residues % _PRIME
