"""The result that the routes to the hard core's open chain share."""

from __future__ import annotations

from typing import Any, NamedTuple


class SteadyMeans(NamedTuple):
    """What `steady_means` returns: arrays of doubles, or lists of fractions from `exact`."""

    rho: Any
    """The density of each site."""
    mu: Any
    """The mean charge of each site."""
