"""Gates with no symmetry, and strings as functions on a ring."""

from functools import reduce

import numpy as np

from spectral import Gate

CHAOTIC = Gate.from_permutation((0, 6, 1, 3, 4, 8, 7, 2, 5))
SWAP = Gate.hard_core(1)
LETTERS = np.array([[1, 1, 1], [0, 1, -1], [2, -1, -1]]) / np.sqrt([[1], [2 / 3], [2]])


def random_permutation(seed):
    return Gate.from_permutation(np.random.default_rng(seed).permutation(9))


def random_mixture(seed):
    rng = np.random.default_rng(seed)
    return Gate(sum(weight * np.eye(9)[rng.permutation(9)] for weight in rng.dirichlet([1, 1, 1])))


def on_ring(label, cell, n):
    """The values of a string on all the configurations of a ring."""
    letters = np.roll([int(letter) for letter in label.ljust(n, "0")], 2 * cell)
    return reduce(np.multiply.outer, LETTERS[letters]).ravel()
