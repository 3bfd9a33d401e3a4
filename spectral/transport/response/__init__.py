"""Correlations in equilibrium, and the transport coefficients."""
