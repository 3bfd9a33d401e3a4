"""The routes of ``spectral profile``: floats, fractions, many digits and simulation."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

import spectral
from spectral.cli.options import wants_progress
from spectral.cli.routes.choice import Route
from spectral.cli.tables.writing import Arrays
from spectral.common.arrays import Integers
from spectral.common.progress import progress_bar

Profile: TypeAlias = Callable[[Integers, int], Arrays]
"""From the cells and the time to the column f, and perhaps stderr."""

MAX_PRINTED_DIGITS = 10**8
_PROGRESS_STEPS = 20


def profile_by(route: Route, physics: dict[str, Any]) -> Profile:
    """The hard core's profile, or an error that names the routes that it has."""
    junction = "rho" not in physics
    if junction and (route.digits is not None or route.method == "fourier"):
        raise ValueError(
            f"two densities have no route with {route.flags[0]}: use --exact, --samples, or neither"
        )

    def function_in(package: ModuleType, **settings: Any) -> Callable[..., Any]:
        function = package.junction_profile if junction else package.profile
        return partial(function, **physics, **settings)

    if route.samples is not None:
        return partial(_simulated, function_in(spectral.montecarlo, **route.simulation()))
    if route.exact:
        return partial(_with_progress, function_in(spectral.exact))
    if route.digits is not None:
        return partial(_with_progress, function_in(spectral.precise, digits=route.digits))
    in_floats = function_in(
        spectral, **({"method": "fourier"} if route.method == "fourier" else {})
    )
    return lambda x, t: {"f": in_floats(x, t)}


def _simulated(function: Callable[..., Any], x: Integers, t: int) -> Arrays:
    estimate = function(x, t)
    return {"f": estimate.mean, "stderr": estimate.stderr}


def _with_progress(function: Callable[..., Any], x: Integers, t: int) -> Arrays:
    values = []
    with progress_bar(x.size, "cells", shown=wants_progress()) as advance:
        for run in np.array_split(x, min(x.size, _PROGRESS_STEPS)):
            values += function(run.tolist(), t)
            _check_length(values)
            advance(run.size)
    return {"f": np.array(values, dtype=object)}


def _check_length(values: list[Any]) -> None:
    """The library limits each run of cells, and not their sum."""
    bits = sum(f.denominator.bit_length() for f in values if isinstance(f, Fraction))
    if bits * math.log10(2) > MAX_PRINTED_DIGITS:
        raise ValueError(
            "these cells' denominators are past the limit of 10^8 digits for one time: "
            "narrow --x-min and --x-max, or use --digits"
        )
