"""Models in all kinds of kept state, and the correlation of any observable by brute force."""

import numpy as np

from spectral import Gate, ProductState
from tests.model import random_models
from tests.model.random_models import MODELS, joint_law, random_model, stepped


def between(even, odd, halfway_even, halfway_odd):
    """A random pair of gates that takes a state to this halfway state and back."""
    rng = np.random.default_rng(0)

    def gate(before, after):
        matrix = rng.dirichlet(np.ones(len(before)), size=len(before))
        matrix[before > 0] = 0
        rows, columns = before[before > 0], after[after > 0]
        # Noise with no marginals, on top of drawing the new pair afresh.
        noise = rng.random((len(rows), len(columns)))
        noise -= (noise @ columns)[:, None]
        noise -= rows @ noise
        matrix[np.ix_(before > 0, after > 0)] = columns * (
            1 + 0.9 * noise / max(abs(noise).max(), 0.5)
        )
        return Gate(matrix)

    within = gate(np.kron(even, odd), np.kron(halfway_even, halfway_odd))
    across = gate(np.kron(halfway_odd, halfway_even), np.kron(odd, even))
    return (within, across), ProductState(even, odd)


def six_vertex(right=0.7, left=0.2, density=0.3):
    odds = density / (1 - density) * (1 - right) / (1 - left)
    state = ProductState([1 - density, density], [1 / (1 + odds), odds / (1 + odds)])
    return random_models.six_vertex(right, left), state


ALL = {f"{kind}-{d}": random_model(d, kind) for d, kind in MODELS} | {
    "six-vertex": six_vertex(),
    "fewer-letters-on-odd-sites": between(
        [0.2, 0.3, 0.5], [0.4, 0, 0.6], [0, 0.5, 0.5], [0.1, 0.2, 0.7]
    ),
    "more-letters-halfway": between([0.3, 0.7, 0], [0, 1, 0], [0.2, 0.3, 0.5], [0.1, 0.2, 0.7]),
    "no-letters-halfway": between([0.3, 0.7], [0.6, 0.4], [1, 0], [0, 1]),
    "one-empty-lane": (Gate.hard_core(0.2), ProductState.from_density((0, 0.4), (0, 0.1))),
    "full": (Gate.hard_core(0.2), ProductState.from_density(1, 0.3)),
    "rare-particles": (Gate.hard_core(0.2), ProductState.from_density(1e-12, 4e-13)),
    "rare-vacancies": (Gate.hard_core(0.2), ProductState([1e-12, 0.75 - 1e-12, 0.25])),
}


def brute_force(gate, state, table, cells, t):
    """The connected correlation of each cell of a ring with its cell 0."""
    law = joint_law([state] * cells)
    values = np.broadcast_to(table.reshape(table.shape + (1,) * (law.ndim - table.ndim)), law.shape)
    values = values - np.sum(law * values)
    weights = law * values
    for _ in range(t):
        weights = stepped(weights, gate)
    sites = np.arange(law.ndim)
    return np.array(
        [np.sum(weights * values.transpose(np.roll(sites, 2 * x))) for x in range(cells)]
    )
