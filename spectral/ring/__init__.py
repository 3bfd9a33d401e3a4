"""All d^n states of a ring: the brute force that the other routes are checked against."""

from spectral.ring.cycles.counts import cycle_counts
from spectral.ring.cycles.eigenvalues import Spectrum, spectrum
from spectral.ring.cycles.orbits import orbit
from spectral.ring.indexing import configuration, index
from spectral.ring.sectors.sector import Sector
from spectral.ring.step.matrices import layers, local_propagator, propagator, shift
from spectral.ring.step.matrix_free import expectation, operator
from spectral.ring.vectors import basis_string, charge, current, product_state

__all__ = [
    "Sector",
    "Spectrum",
    "basis_string",
    "charge",
    "configuration",
    "current",
    "cycle_counts",
    "expectation",
    "index",
    "layers",
    "local_propagator",
    "operator",
    "orbit",
    "product_state",
    "propagator",
    "shift",
    "spectrum",
]
