"""Diffusion of a conserved observable, from the step on strings."""

from __future__ import annotations

import numpy as np
import scipy

from spectral.bloch.truncated.step.spectrum import as_operator, budget
from spectral.bloch.truncated.step.string_step import StringStep
from spectral.common.arrays import Floats
from spectral.numerics.solvers.linear import CONSERVED, ROUNDING, solve
from spectral.numerics.solvers.null_space import (
    NOT_CONSERVED,
    nearly_fixed,
    project_on_fixed,
)


def spreading_rate(step: StringStep, density: Floats, max_bytes: int) -> float:
    """γ in cells² a step, for a fixed unit vector: its correlation is 1 − γk²t + … at late times.

    With M(k) = M − ikV − k²W/2 + …, perturbation theory gives the Green–Kubo formula
    γ = a·Wa/2 + a·V(1 − M)⁻¹Va. The part of the current Va that is conserved moves for ever.
    """
    # M(k) holds only e^{−ik}, 1 and e^{ik}, so that M(π/2) = M − W − iV exactly.
    quarter = step.at(np.pi / 2)
    image = quarter(density)
    current, curvature = -image.imag, density - image.real
    operator, limits = as_operator(step), budget(step, max_bytes)
    conserved = project_on_fixed(operator, current, 5 * ROUNDING, limits)
    if (drift := float(np.linalg.norm(conserved))) > CONSERVED / NOT_CONSERVED:
        return np.inf
    fixed = scipy.linalg.orth(np.column_stack([density, conserved / (drift or 1)]), 1e-6).T
    summed = solve(operator, current[:, None], fixed, limits)[:, 0]
    if (lifetime := float(np.linalg.norm(summed))) * NOT_CONSERVED > 1:
        raise nearly_fixed(1 / lifetime)
    if drift > CONSERVED * (1 + lifetime):  # Less may come from the density's own error.
        return np.inf
    rate = float(density @ curvature / 2 - density @ quarter(summed).imag)
    return rate if rate > 1e-14 else 0.0
