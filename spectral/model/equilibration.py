"""Stepping the laws of single sites with all correlations dropped, until they stand still."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Floats
from spectral.model.gate import Layers

_PLAIN_STEPS = 100
_IMPLICIT_STEPS = 300
_LONGEST_STEP = 2.0**30
_STILL = 2e-15
"""The relative change of a chance in a step that counts as none."""
_DYING = 1e-30
"""A chance that has fallen by this factor is on its way to 0."""
_PROBE = 1e-20


def marginals(left: NDArray[Any], right: NDArray[Any], matrix: Floats) -> NDArray[Any]:
    """The laws of two independent sites after a gate, on a new first axis."""
    before = left[..., :, None] * right[..., None, :]
    after = (before.reshape(*left.shape[:-1], -1) @ matrix).reshape(before.shape)
    laws: NDArray[Any] = np.stack([after.sum(axis=-1), after.sum(axis=-2)])
    laws /= laws.sum(axis=-1, keepdims=True)
    return laws


def fixed_marginals(laws: Floats, layers: Layers) -> Floats:
    """Where the laws of the even and the odd sites come to rest, or the nearest that was reached.

    Each move is a combination of differences between the laws after a step and before it, so
    it keeps the mean of every conserved one-site charge.
    """
    within, across = layers.within.matrix, layers.across.matrix

    def step(laws: NDArray[Any]) -> NDArray[Any]:
        even, odd = marginals(laws[0], laws[1], within)
        return marginals(odd, even, across)[::-1]

    peak = laws
    for _ in range(_PLAIN_STEPS):
        laws = (laws + step(laws)) / 2
        peak = np.maximum(peak, laws)

    # A gate that mixes slowly would need millions of those. Implicit steps may grow instead.
    length = 1.0
    for _ in range(_IMPLICIT_STEPS):
        laws = np.where(laws < _DYING * peak, 0, laws)
        alive = laws > 0
        change = step(laws)[alive] / laws[alive] - 1
        if abs(change).max() <= _STILL:
            break
        # An imaginary probe gives the derivatives by each log chance, with no cancellation.
        probes = np.eye(laws.size)[alive.ravel()].reshape(-1, *laws.shape)
        probed = step(np.moveaxis(laws * (1 + 1j * _PROBE * probes), 0, 1))
        slopes = np.moveaxis(probed.imag, 1, 2)[alive] / _PROBE / laws[alive][:, None]
        system = (1 + 1 / length) * np.eye(len(change)) - slopes
        growth = 1 + np.linalg.lstsq(system, change, rcond=None)[0]
        if growth.min() <= 0:
            length /= 4
            continue
        laws[alive] *= growth
        laws /= laws.sum(axis=1, keepdims=True)
        # Rounding moves the charges by 1e-16 of a step's length, so it grows only where it must.
        if abs(step(laws)[alive] / laws[alive] - 1).max() > abs(change).max() / 3:
            length = min(2 * length, _LONGEST_STEP if abs(growth - 1).max() < 0.5 else length)
    return laws
