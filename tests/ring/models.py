"""Pairs of gates with no symmetry for any d, and their layers entry by entry."""

import numpy as np

from spectral import Gate, ProductState
from tests.model.random_models import random_permutation


def random_gate(d, rng, outcomes=2):
    matrix = np.zeros((d * d, d * d))
    for row in matrix:
        count = rng.integers(1, outcomes + 1)
        row[rng.choice(d * d, count, replace=False)] = rng.dirichlet(np.ones(count))
    return Gate(matrix)


def random_pair(kind, d, seed=0):
    rng = np.random.default_rng(seed)
    makers = {"p": random_permutation, "s": random_gate, "d": lambda *a: random_gate(*a, d * d)}
    return tuple(makers[letter](d, rng) for letter in kind)


def random_state(d, rng):
    return ProductState(*rng.dirichlet(np.ones(d), 2))


def all_digits(n, d):
    return np.indices((d,) * n).reshape(n, -1).T


def dense_gates(n, sites, gate):
    """The gates on (site, site + 1), with a factor of 1 for all that the other sites may do."""
    digits = all_digits(n, gate.local_dim)
    matrix = np.ones((len(digits),) * 2)
    for site in sites:
        pairs = gate.local_dim * digits[:, site] + digits[:, (site + 1) % n]
        matrix *= gate.matrix[pairs][:, pairs]
    return matrix
