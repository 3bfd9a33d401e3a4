"""The leading eigenvalues of an operator that need not be normal, each computed twice."""

from spectral.numerics.solvers.eigenvalues.leading import leading_eigenvalues, reserve_eigenvalues

__all__ = ["leading_eigenvalues", "reserve_eigenvalues"]
