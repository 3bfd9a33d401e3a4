"""The velocities and diffusion constants of the conserved charges, with no dense matrix."""

from __future__ import annotations

import numpy as np

from spectral.bloch.modes import Expansion, Modes, expand_modes
from spectral.bloch.truncated.step.spectrum import as_operator, budget, fixed_vectors
from spectral.bloch.truncated.step.string_step import StringStep
from spectral.common.arrays import Floats
from spectral.numerics.solvers.linear import ROUNDING, solve

COPIES = 12
"""The memory of the perturbation theory, in real vectors for each charge."""


def modes(step: StringStep, max_bytes: int) -> Modes:
    """The modes of the blocks that move states, whose symbol is S(k) = M(k)ᵀ."""
    charges = fixed_vectors(step, max_bytes)  # A contraction and its transpose fix the same.
    limits = budget(step, max_bytes)
    limits.reserve(COPIES * charges.nbytes, f"the modes of {len(charges)} charges")
    forward = as_operator(step.adjoint())
    # S(k) holds only e^{−ik}, 1 and e^{ik}, so that the conjugate of S(π/2) is S − W + iV exactly.
    quarter = as_operator(step.at(np.pi / 2).adjoint())

    def current(columns: Floats) -> Floats:
        return np.asarray(quarter.matmat(columns).imag)

    def curvature(columns: Floats) -> Floats:
        return np.asarray(forward.matmat(columns) - quarter.matmat(columns).real)

    relaxed = solve(forward, current(charges.T), charges, limits)
    # What the charges miss of being conserved adds up for as long as their currents last.
    missed = np.linalg.norm(forward.matmat(charges.T) - charges.T) + ROUNDING
    error = float(np.clip(10 * missed * (1 + np.linalg.norm(relaxed)), 1e-12, 1e-7))
    expansion = Expansion(current=current, curvature=curvature, relax=lambda _: relaxed)
    return expand_modes(charges, charges.T, expansion, error=error)
