"""How a conserved one-site observable passes through the gates."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Floats
from spectral.model.gate import Layers
from spectral.model.product_state import ProductState, halfway_state

_CONSERVED = 1e-12
"""How far a gate may change the sum of a pair, as a share of the observable's range."""


def halfway_values(values: Floats, layers: Layers, state: ProductState | None = None) -> Floats:
    """The observable between the layers, such that no move of any gate changes its pair's sum.

    Both `values` and the result have a row for the even sites and one for the odd. The result is
    `values` itself where that serves, or else its rows exchanged. With a kept `state`, only the
    pairs that occur in it count. An observable that is not conserved raises `ValueError`.
    """
    count = layers.site.local_dim
    occurs = np.ones((2, count * count), dtype=bool)
    if state is not None:
        halfway = halfway_state(state, layers)
        occurs[:] = (
            np.kron(state.even > 0, state.odd > 0),
            np.kron(halfway.odd > 0, halfway.even > 0),
        )
    # A row of these picks the two values that a pair sums.
    left, right = np.repeat(np.eye(count), count, axis=0), np.tile(np.eye(count), (count, 1))
    even_odd, odd_even = np.hstack([left, right]), np.hstack([right, left])
    start, halfway_end = np.nonzero(layers.within.matrix * occurs[0][:, None])
    halfway_start, end = np.nonzero(layers.across.matrix * occurs[1][:, None])
    equations = np.vstack([even_odd[halfway_end], odd_even[halfway_start]])
    offset = values.min()
    centred = values - offset
    sums = np.vstack([even_odd[start], odd_even[end]]) @ centred.ravel()

    nearest = np.linalg.lstsq(equations, sums - equations @ centred.ravel(), rcond=None)[0]
    for candidate in (centred, centred[::-1], centred + nearest.reshape(2, count)):
        if abs(equations @ candidate.ravel() - sums).max() <= _CONSERVED * centred.max():
            result: Floats = candidate + offset
            return result
    raise ValueError(
        f"observable = {values.tolist() if np.ptp(values, axis=0).any() else values[0].tolist()} "
        "is not conserved by every move of this gate, so it has no current: pass one that is, "
        "such as a one-site density from truncated_propagator(…).conserved_densities()"
    )
