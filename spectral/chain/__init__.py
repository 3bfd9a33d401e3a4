"""All d^n states of an open chain, whose end sites are drawn afresh from two reservoirs."""

from spectral.chain.matrices import operator, propagator
from spectral.chain.spectrum import resonances
from spectral.chain.steady import steady_current, steady_means, steady_state

__all__ = ["operator", "propagator", "resonances", "steady_current", "steady_means", "steady_state"]
