"""One step of an open chain, on all its sites and on the inner ones alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spectral.common.arrays import Floats
from spectral.common.pickling import PickledAsFields
from spectral.model.gate import Layers, read_layers
from spectral.model.product_state import ProductState, read_state
from spectral.model.state_space import count_states, read_sites
from spectral.numerics.tensors.products import Vector, times_factors

SHORTER_CHAIN = "use a smaller n, or montecarlo.chain_means"


@dataclass(frozen=True)
class Chain(PickledAsFields):
    """The gates and the reservoirs, and the products with U. Pickles name this class."""

    n: int
    layers: Layers
    left: ProductState
    right: ProductState

    @property
    def size(self) -> int:
        return count_states(self.n, self.layers.site, SHORTER_CHAIN)

    @cached_property
    def within(self) -> list[Floats]:
        """The Kronecker factors of the first layer."""
        return [self.layers.within.matrix] * (self.n // 2)

    @cached_property
    def across(self) -> list[Floats]:
        """Those of the second, which leaves the end sites free for the reservoirs."""
        left, right = (np.tile(law, (len(law), 1)) for law in (self.left.even, self.right.odd))
        return [left, *[self.layers.across.matrix] * (self.n // 2 - 1), right]

    def on_observable(self, vector: Vector) -> Vector:
        return times_factors(vector, [factor.T for factor in self.across + self.within])

    def on_state(self, vector: Vector) -> Vector:
        return times_factors(vector, self.within + self.across)


def read_chain(n: object, left: object, right: object, gate: object) -> Chain:
    """The chain that the caller's arguments describe."""
    sites, layers = read_sites(n), read_layers(gate)
    return Chain(
        sites, layers, read_state(left, layers, "left"), read_state(right, layers, "right")
    )
