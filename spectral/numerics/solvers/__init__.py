"""Eigenvalues and fixed vectors of any linear operator, which are right or raise.

Each solver chooses between a dense and a matrix-free method by the dimension and the memory.
"""

from spectral.numerics.solvers.budget import Budget
from spectral.numerics.solvers.eigenvalues import leading_eigenvalues
from spectral.numerics.solvers.markov import SeveralSteadyStates, stationary_distribution
from spectral.numerics.solvers.null_space import fixed_vectors

__all__ = [
    "Budget",
    "SeveralSteadyStates",
    "fixed_vectors",
    "leading_eigenvalues",
    "stationary_distribution",
]
