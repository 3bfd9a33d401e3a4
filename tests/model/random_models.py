"""Models with no symmetry, each with a state that it keeps, and their means by brute force."""

from functools import reduce

import numpy as np

from spectral import Gate, ProductState


def random_permutation(d, rng):
    return Gate.from_permutation(rng.permutation(d * d))


def six_vertex(right, left):
    """A lone particle crosses to the right or to the left with these chances."""
    return Gate([[1, 0, 0, 0], [0, 1 - left, left, 0], [0, right, 1 - right, 0], [0, 0, 0, 1]])


def gate_between(before, after, rng):
    """A random stochastic gate that turns one law of a pair into another, by Sinkhorn's scaling."""
    flow = rng.random((len(before), len(after))) ** 4
    for _ in range(500):
        flow *= after / flow.sum(axis=0)
        flow *= (before / flow.sum(axis=1))[:, None]
    return Gate(flow / before[:, None])


def random_model(d, kind, seed=0):
    """A gate or pair, and a state that it keeps."""
    rng = np.random.default_rng([d, seed])
    if kind == "permutation":
        return random_permutation(d, rng), ProductState.uniform(d)
    if kind == "permutations":
        return (random_permutation(d, rng), random_permutation(d, rng)), ProductState.uniform(d)
    even, odd, halfway_even, halfway_odd = rng.dirichlet([3] * d, size=4)
    within = gate_between(np.kron(even, odd), np.kron(halfway_even, halfway_odd), rng)
    across = gate_between(np.kron(halfway_odd, halfway_even), np.kron(odd, even), rng)
    return (within, across), ProductState(even, odd)


MODELS = [(d, kind) for d in (2, 3, 4) for kind in ("permutation", "permutations", "stochastic")]


def joint_law(states):
    """The law of a ring with a cell in each of these states, with an axis for each site."""
    return reduce(np.multiply.outer, [law for state in states for law in (state.even, state.odd)])


def stepped(weights, gate):
    """The weights of a ring's configurations one step later."""
    n, d = weights.ndim, len(weights)
    for first, layer in enumerate(gate if isinstance(gate, tuple) else (gate, gate)):
        for site in range(first, n, 2):
            pair = [site, (site + 1) % n]
            weights = np.tensordot(weights, layer.matrix.reshape((d,) * 4), (pair, [0, 1]))
            weights = np.moveaxis(weights, [-2, -1], pair)
    return weights


def cell_sums(weights, values):
    """The weighted sum of a one-site observable over each cell."""
    n = weights.ndim
    sites = [np.moveaxis(weights, i, 0).reshape(len(weights), -1).sum(axis=1) for i in range(n)]
    return np.array([sites[i] @ values[0] + sites[i + 1] @ values[1] for i in range(0, n, 2)])
