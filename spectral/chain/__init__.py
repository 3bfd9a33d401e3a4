"""All d^n states of an open chain, whose end sites are drawn afresh from two reservoirs."""

from spectral.chain.matrices import operator, propagator

__all__ = ["operator", "propagator"]
