"""The routes of ``spectral profile``: floats, fractions, many digits and simulation."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.cli.options import wants_progress
from spectral.common.arrays import Integers
from spectral.common.progress import progress_bar
from spectral.common.scalars import whole_number
from spectral.transport.junction.profile import junction_profile
from spectral.transport.quench.profile import profile

Route: TypeAlias = Callable[[Integers, int], dict[str, NDArray[Any]]]
"""From the cells and the time to the column f, and perhaps stderr."""

MAX_PRINTED_DIGITS = 10**8
_PROGRESS_STEPS = 20


def choose_route(
    physics: dict[str, Any],
    *,
    method: str | None,
    exact: bool,
    digits: str | None,
    samples: str | None,
    seed: str | None,
    workers: str | None,
) -> Route:
    """The route that the options ask for, or an error that names the routes there are."""
    asked = {"--method": method, "--exact": exact or None, "--digits": digits, "--samples": samples}
    flags = [flag for flag, value in asked.items() if value is not None]
    if len(flags) > 1:
        raise ValueError(f"{' and '.join(flags)} are different routes: pass one of them")
    if samples is None and (seed is not None or workers is not None):
        raise ValueError("--seed and --workers belong to a simulation: add --samples N")
    junction = "rho" not in physics
    if junction and (digits is not None or method == "fourier"):
        raise ValueError(
            f"two densities have no route with {flags[0]}: use --exact, --samples, or neither"
        )

    function: Callable[..., Any]
    settings: dict[str, Any]
    if samples is not None:
        from spectral import montecarlo

        function = montecarlo.junction_profile if junction else montecarlo.profile
        rng = np.random.default_rng(
            None if seed is None else whole_number(seed, "--seed", minimum=0)
        )
        settings = {"samples": samples, "rng": rng, "workers": workers or 1}
        return partial(_simulated, partial(function, **physics, **settings))
    if exact:
        from spectral import exact as fractions

        function = fractions.junction_profile if junction else fractions.profile
        return partial(_with_progress, partial(function, **physics))
    if digits is not None:
        from spectral import precise

        return partial(_with_progress, partial(precise.profile, **physics, digits=digits))
    function = junction_profile if junction else profile
    settings = {"method": method} if method == "fourier" else {}
    return lambda x, t: {"f": function(x, t, **physics, **settings)}


def _simulated(function: Callable[..., Any], x: Integers, t: int) -> dict[str, NDArray[Any]]:
    estimate = function(x, t, progress=wants_progress())
    return {"f": estimate.mean, "stderr": estimate.stderr}


def _with_progress(function: Callable[..., Any], x: Integers, t: int) -> dict[str, NDArray[Any]]:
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
