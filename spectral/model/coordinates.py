"""The checks of x and t that all routes share."""

from __future__ import annotations

from spectral.common.arrays import Floats, whole_numbers
from spectral.common.scalars import whole_number

MAX_TIME = 10**15
"""Up to here every whole number that the light cone needs is a double."""

_EARLIER = "use an earlier time, or a limit for long times such as erf_profile"


def cells(x: object) -> Floats:
    """Cell numbers, as doubles."""
    return whole_numbers(x, "x")


def times(t: object, *, signed: bool = False) -> Floats:
    """Numbers of steps, as doubles. Only correlations have `signed` times."""
    return whole_numbers(
        t,
        "t",
        minimum=-MAX_TIME if signed else 0,
        maximum=MAX_TIME,
        remedy=_EARLIER,
    )


def scalar_time(value: object, name: str = "t") -> int:
    """One number of steps."""
    return whole_number(value, name, minimum=0, maximum=MAX_TIME, remedy=_EARLIER)
