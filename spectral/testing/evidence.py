"""Refusing data that agree with the exact profile only because they could not disagree."""

from __future__ import annotations

import math

import numpy as np

from spectral.common.arrays import Floats, scalar
from spectral.common.scalars import show
from spectral.testing.comparison import ATOL, MAX_SAMPLES, Comparison

MAX_ROUNDING = 0.02
"""Printing is coarse if it blurs more than this share of the effect to be tested."""


def check_evidence(data: Comparison) -> None:
    """Raise `ValueError` if plainly wrong data would have passed as well."""
    allowed = data.allowed if _needs_rounding(data) else data.allowed_unrounded
    has_wall = data.quench.mu_left != data.quench.mu_right
    if has_wall and np.all(_change(data) <= allowed):
        _check_cells_are_reached(data, allowed)
    if is_coarse(data):
        _check_digits(data)
    if has_wall and _flat_line_passes(data, allowed):
        raise ValueError(f"a flat line would pass too: {_remedy_for_flat_line(data)}")


def is_coarse(data: Comparison) -> bool:
    """Whether the values pass only by their rounding, and that blurs much of what is tested."""
    blur = np.max(data.allowed_for_rounding)
    return _needs_rounding(data) and bool(blur > MAX_ROUNDING * _effect(data))


def _needs_rounding(data: Comparison) -> bool:
    return bool(np.any(data.distance > data.allowed_unrounded))


def _change(data: Comparison) -> Floats:
    return np.abs(data.expected - data.quench.initial_profile(data.x))


def _effect(data: Comparison) -> float:
    """The profile's change since t = 0, or its height if it has not changed."""
    return float(_change(data).max() or np.abs(data.expected).max())


def _check_cells_are_reached(data: Comparison, allowed: Floats) -> None:
    """Given cells that show no change, refuse them if the cell at the wall would show one."""
    last = data.t.max()
    at_wall = data.quench.profile(scalar(0), scalar(last))
    # The factor 2 leaves to the other checks the data that are merely noisy or coarse.
    if abs(at_wall - data.quench.limits[0]) > 2 * allowed.max():
        raise ValueError(
            f"in these cells the profile has not changed measurably by t = {show(last)}, so a "
            "simulator that does nothing would pass too: include the cells at the wall, x = 0 and 1"
        )


def _check_digits(data: Comparison) -> None:
    """Refuse coarse values that could as well be the initial state's, or all be 0."""
    idle = any(
        np.any(np.abs(data.expected - wrong) > data.allowed_unrounded)
        and np.all(np.abs(data.actual - wrong) <= data.allowed)
        for wrong in (data.quench.initial_profile(data.x), 0)
    )
    # A coarse stderr would excuse errors that the digits of the values plainly show.
    by_stderr = np.max(data.allowed_for_rounding - data.rounding) > MAX_ROUNDING * _effect(data)
    if idle or by_stderr:
        raise ValueError(
            "the values have so few digits that they could be off by "
            f"{np.max(data.allowed_for_rounding):.2g} and pass, where the effect to be tested is "
            f"{_effect(data):.2g}: print more digits, such as six"
        )


def _flat_line_passes(data: Comparison, allowed: Floats) -> bool:
    if data.x.size == 1:  # Some flat line goes through any one value, so take the likeliest.
        return bool(abs(data.expected - sum(data.quench.limits) / 2) <= allowed)
    return bool(np.max(data.expected - allowed) <= np.min(data.expected + allowed))


def _remedy_for_flat_line(data: Comparison) -> str:
    atol, samples = data.tolerance.atol, data.tolerance.samples
    if _flat_line_passes(data, np.full(data.x.shape, min(atol, ATOL))):
        return "the exact profile is flat in these cells, so include cells where it is not"
    if _flat_line_passes(data, np.full(data.x.shape, atol)):
        return f"atol = {show(atol)} is too large for this profile, so lower it"
    if data.stderr is None or samples is None:
        return "print more digits"
    deviation = data.stderr * math.sqrt(samples - 1)
    # Few samples can hide the true spread, but a cell's squared charge is at most twice its
    # number of particles.
    largest = np.sqrt(np.maximum(4 * float(data.quench.rho) - data.expected**2, 0))
    remedy = f"{samples} samples are too few, and "
    remedy += _samples_that_would_do(data, np.maximum(deviation, largest), samples)
    if deviation.max() > 2.1:
        remedy += (
            ". But no mean of charges has so large a stderr: if it is the standard deviation, "
            "divide it by the square root of samples"
        )
    return remedy


def _samples_that_would_do(data: Comparison, deviation: Floats, samples: int) -> str:
    def would_do(count: int) -> bool:
        return not _flat_line_passes(data, data.allowed_with(deviation / math.sqrt(count), count))

    for power in range(len(str(samples)) - 1, len(str(MAX_SAMPLES)) - 1):
        if would_do(10 ** (power + 1)):
            counts = (digit * 10**power for digit in range(2, 11))
            return f"{next(n for n in counts if n > samples and would_do(n))} samples would do"
    return "no feasible number would do, so move mu_left and mu_right further apart"
