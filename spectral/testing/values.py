"""Reading a simulator's values, and saying how they differ from the right ones."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Floats, broadcast_shape, first, floats
from spectral.common.scalars import show

MAX_VALUES = 10**7
SINGLE_PRECISION = 1e-5
"""A bound on what rounding to float32 gathers in a simulation of some length."""
HUGE = 1e100
"""Beyond any real error, and small enough to be squared."""


def read_values(actual: object) -> Floats:
    values = floats(actual, "actual")
    if not 0 < values.size <= MAX_VALUES:
        raise ValueError(f"actual has {values.size} values: pass from 1 to 10^7 in one call")
    return values


def read_stderr(stderr: object, values: Floats) -> Floats:
    errors = floats(stderr, "stderr")
    if np.any(negative := errors < 0):
        raise ValueError(
            f"stderr = {show(first(errors, negative))} is negative: pass standard errors"
        )
    return one_for_each(values, np.minimum(errors, HUGE), "stderr")


def one_for_each(values: Floats, labels: Floats, name: str, of: str = "actual") -> Floats:
    """A flat array with a label for each value."""
    # The values themselves never broadcast, or a column would be compared with every x.
    if broadcast_shape(**{of: values, name: labels}) != values.shape:
        raise ValueError(
            f"{name} has the shape {labels.shape}, which does not fit into the shape "
            f"{values.shape} of {of}: pass one value for each cell and time"
        )
    return np.broadcast_to(labels, values.shape).ravel()


def flat_line_passes(expected: Floats, allowed: Floats) -> bool:
    return bool(np.max(expected - allowed) <= np.min(expected + allowed))


def show_apart(first: float, second: float, least_digits: int = 2) -> tuple[str, str]:
    """Two numbers, with enough digits to show that they differ."""
    for digits in range(least_digits, 18):
        texts = f"{first:.{digits}g}", f"{second:.{digits}g}"
        if texts[0] != texts[1]:
            return texts
    return f"{first:.{least_digits}g}", f"{second:.{least_digits}g}"


def describe_miss(actual: float, expected: float, allowed: float) -> str:
    distance = abs(actual - expected)
    got, right = show_apart(actual, expected, 7 if distance > SINGLE_PRECISION else 16)
    off, bound = show_apart(distance, allowed)
    return f"got {got}, expected {right}.\nIt is off by {off}, and {bound} is allowed."
