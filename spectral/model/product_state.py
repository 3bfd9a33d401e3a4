"""States in which the sites are independent, and whether a gate keeps them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import numpy as np

from spectral.common.arrays import Floats, Numbers, floats
from spectral.common.scalars import Number, is_sequence, show
from spectral.common.underflow import ignoring_underflow
from spectral.model.equilibration import relaxation
from spectral.model.gate import ROUNDING, Gates, Layers, read_layers
from spectral.model.hard_core.parameters import scalar_mean_charge, scalar_probability
from spectral.model.site import MAX_LOCAL_DIM, MIN_LOCAL_DIM, Site, common_site, read_site

KEPT = 10 * ROUNDING
"""How far a layer may move the chance of a pair from that of a kept state, relatively."""


@dataclass(frozen=True, init=False, repr=False)
class ProductState:
    """Independent sites, with one law for the even sites and one for the odd.

    States are immutable. They compare by value, and can be hashed and pickled.

    Parameters
    ----------
    even, odd : array_like, shape (d,)
        The chance of each digit, which for d = 3 is that of an empty site, a + and a −. They must
        sum to 1 within 1e-12. By default `odd` is `even`.

    Examples
    --------
    >>> import spectral
    >>> state = spectral.ProductState.from_density((0.5, 0.25))
    >>> state
    ProductState(even=[0.5, 0.25, 0.25], odd=[0.75, 0.125, 0.125])
    >>> state.is_kept_by(spectral.Gate.hard_core())
    True
    """

    _even: tuple[float, ...]
    _odd: tuple[float, ...]

    def __init__(self, even: Numbers, odd: Numbers | None = None) -> None:
        on_even = _read_chances(even, "even")
        on_odd = on_even if odd is None else _read_chances(odd, "odd")
        common_site(even=Site(len(on_even)), odd=Site(len(on_odd)))
        vars(self).update(_even=on_even, _odd=on_odd)  # The class is frozen.

    @classmethod
    def uniform(cls, local_dim: Number = 3) -> ProductState:
        """All configurations alike. Every permutation keeps it. For the hard core it is ρ = 2/3."""
        count = read_site(local_dim).local_dim
        return cls([1 / count] * count)

    @classmethod
    def from_density(cls, rho: Numbers, mu: Numbers = 0) -> ProductState:
        """The three-state sites of the density `rho` and the mean charge `mu`.

        Each is a number, or a pair for the even and the odd sites. Each chance is rounded once.
        """
        laws = []
        for density, charge in zip(_for_both(rho, "rho"), _for_both(mu, "mu"), strict=True):
            exact = scalar_probability(density, "rho")
            laws.append(charged_site(exact, scalar_mean_charge(charge, "mu", exact)))
        return cls(even=laws[0], odd=laws[1])

    @property
    def even(self) -> Floats:
        """The chance of each digit on an even site, read-only."""
        return np.frombuffer(np.array(self._even).tobytes())

    @property
    def odd(self) -> Floats:
        """The chance of each digit on an odd site, read-only."""
        return np.frombuffer(np.array(self._odd).tobytes())

    @property
    def local_dim(self) -> int:
        """The number d of states of a site."""
        return len(self._even)

    @ignoring_underflow
    def is_kept_by(self, gate: Gates | None) -> bool:
        """Whether the first layer leaves a product state, and the second brings this one back.

        The chance of every pair must agree to 11 significant digits, however small it is.
        """
        layers = read_layers(gate)
        read_state(self, layers)
        halfway = halfway_state(self, layers)
        within = np.kron(self.even, self.odd) @ layers.within.matrix
        across = np.kron(halfway.odd, halfway.even) @ layers.across.matrix
        expected = np.kron(halfway.even, halfway.odd), np.kron(self.odd, self.even)
        return bool(np.allclose((within, across), expected, rtol=KEPT, atol=1e-300))

    @ignoring_underflow
    def equilibrated(self, gate: Gates | None) -> ProductState:
        """The state that the gate keeps, with the same means of its conserved one-site charges.

        It is the limit of stepping while every correlation is dropped. If the gate does not keep
        that limit, or no limit is reached, this raises `ValueError`.

        >>> import spectral
        >>> state = spectral.ProductState.from_density(0.5, mu=(0.2, 0))
        >>> print(state.equilibrated(spectral.Gate.hard_core()).odd.round(12))
        [0.5 0.3 0.2]
        """
        if self.is_kept_by(gate):
            return self
        path = relaxation(np.array([self.even, self.odd]), read_layers(gate))
        states, state = (ProductState(even, odd) for even, odd in path), self
        for state in states:
            if state.is_kept_by(gate):
                # A few more of those ever longer steps bring the last digits.
                return [state, *(s for s in islice(states, 3) if s.is_kept_by(gate))][-1]
        raise ValueError(
            f"gate keeps no product state that {self} relaxes to within 10^60 steps: with "
            f"correlations dropped it goes to even = {state.even.round(6).tolist()} and odd = "
            f"{state.odd.round(6).tolist()}, and the gate does not keep that. Start from another "
            "state, or follow this one with spectral.ring or spectral.montecarlo.quench"
        )

    def __repr__(self) -> str:
        if self._even == self._odd:
            return f"ProductState({list(self._even)})"
        return f"ProductState(even={list(self._even)}, odd={list(self._odd)})"


def read_state(state: object, layers: Layers, name: str = "state") -> ProductState:
    """The caller's state, on the sites of the gate. None is the uniform one."""
    if state is None and name == "state":
        return ProductState.uniform(layers.site.local_dim)
    if not isinstance(state, ProductState):
        raise TypeError(
            f"{name} = {show(state)} must be a ProductState: make one with ProductState(chances), "
            "ProductState.uniform(local_dim) or ProductState.from_density(rho, mu)"
        )
    common_site(**{"gate": layers.site, name: Site(state.local_dim)})
    return state


def read_kept_state(state: object, layers: Layers, name: str = "state") -> ProductState:
    """The same, for a state that the gate must keep."""
    result = read_state(state, layers, name)
    if not result.is_kept_by(layers):
        if state is None:
            what = "the uniform state, which is the default"
            start = f"ProductState.uniform({result.local_dim})"
        else:
            what, start = f"{name} = {result}", name
        raise ValueError(
            f"gate does not keep {what}: a step changes it, or correlates its sites. Pass a state "
            f"that it keeps, such as {name}={start}.equilibrated(gate)"
        )
    return result


@ignoring_underflow
def halfway_state(state: ProductState, layers: Layers) -> ProductState:
    """The laws of the even and the odd sites after the first layer."""
    pair = (np.kron(state.even, state.odd) @ layers.within.matrix).reshape(state.local_dim, -1)
    return ProductState(pair.sum(axis=1) / pair.sum(), pair.sum(axis=0) / pair.sum())


def _read_chances(value: object, name: str) -> tuple[float, ...]:
    chances = floats(value, name)
    if chances.ndim != 1 or not MIN_LOCAL_DIM <= len(chances) <= MAX_LOCAL_DIM:
        raise ValueError(
            f"{name} = {show(value)} must have a chance for each state of a site: pass from "
            f"{MIN_LOCAL_DIM} to {MAX_LOCAL_DIM} of them, or use ProductState.from_density(rho, mu)"
        )
    for digit in np.flatnonzero((chances < 0) | (chances > 1 + ROUNDING)):
        raise ValueError(
            f"{name}[{digit}] = {show(chances[digit])} is a probability: pass chances from 0 to 1"
        )
    if abs(chances.sum() - 1) > ROUNDING:
        raise ValueError(
            f"{name} = {show(value)} sums to {show(chances.sum())}, and a site's chances must sum "
            "to 1: divide them by their sum, in doubles"
        )
    return tuple((chances + 0.0).tolist())


def _for_both(value: Numbers, name: str) -> list[object]:
    """The values for the even and the odd sites."""
    if not is_sequence(value):
        return [value, value]
    if len(value) != 2:  # type: ignore[arg-type]
        raise ValueError(
            f"{name} = {show(value)} must be one number, or a pair for the even and the odd sites"
        )
    return list(value)  # type: ignore[arg-type]


def charged_site(rho: Fraction, mu: Fraction) -> list[Fraction]:
    """The chances of 0, + and −."""
    return [1 - rho, (rho + mu) / 2, (rho - mu) / 2]
