"""Judging a simulator's charge profile."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Floats, Numbers, broadcast_shape, first, floats
from spectral.common.scalars import Number, show
from spectral.model.parameters import cells, times
from spectral.testing.comparison import ALPHA, ATOL, Comparison, Quench, Tolerance
from spectral.testing.evidence import check_evidence
from spectral.testing.profile_slips import name_slip

MAX_VALUES = 10**7
SINGLE_PRECISION = 1e-5
"""A bound on what rounding to float32 gathers in a simulation of some length."""


def assert_profile(
    actual: Numbers,
    x: Numbers,
    t: Numbers,
    *,
    rho: Number,
    mu_left: Number,
    mu_right: Number,
    tunnelling: Number = 0,
    stderr: Numbers | None = None,
    samples: Number | None = None,
    atol: Number = ATOL,
    alpha: Number = ALPHA,
) -> None:
    """Assert that your values are the mean charges f(x, t) of cells after the quench.

    Parameters
    ----------
    actual : array_like
        Your values, up to 10^7 of them. The charge of a cell is the sum of its two sites.
    x, t : int or array_like
        Their cells and steps, which broadcast to the shape of `actual`. The cells x ≤ 0 start
        with `mu_left`, and a step is two layers.
    rho, mu_left, mu_right, tunnelling : number
        As for `spectral.profile`, but one number each.
    stderr : array_like, optional
        If the values are means over independent runs: their standard deviation over the runs,
        with ddof 0 or 1, divided by √samples.
    samples : int, optional
        The number of those runs. It goes with `stderr`.
    atol : float
        How far a value may be off, beyond its statistical error.
    alpha : float
        A correct simulation fails with at most this probability, for any number of values
        and of samples.

    Raises
    ------
    AssertionError
        With the worst cell, and the usual slip that explains all values, if one does.
    ValueError
        If a pass would mean nothing: μ_L ≠ μ_R and a flat line would pass too, or the quench
        has not reached any of the cells. The message says what would do. One number without
        `stderr` is exempt, so that you can check cell by cell.

    Notes
    -----
    With m values, n samples and L = log(4m/alpha), a value may be off by the empirical Bernstein
    bound, stderr·√(2Ln/(n−1)) + 28L/(3(n−1)), plus `atol`. A pass costs one `spectral.profile`.

    Examples
    --------
    >>> from spectral.testing import assert_profile
    >>> quench = dict(rho="1/3", mu_left="-1/5", mu_right="1/5")
    >>> assert_profile([-38 / 135, -14 / 135, 14 / 135], [-1, 0, 1], 2, **quench)
    >>> assert_profile([-19 / 135, -7 / 135, 7 / 135], [-1, 0, 1], 2, **quench)
    Traceback (most recent call last):
    AssertionError: 3 of 3 values differ from the exact profile.
    The worst is at x = -1, t = 2: got -0.1407407, expected -0.2814815.
    It is off by 0.14, and 1e-12 is allowed.
    Likely slip: charge per site for charge per cell (a factor 2: add a cell's two sites).
    """
    __tracebackhide__ = True  # pytest then shows the caller's line, and not this source.
    quench = Quench.read(rho, mu_left, mu_right, tunnelling)
    tolerance = Tolerance.read(atol, alpha, samples)
    values = floats(actual, "actual")
    if not 0 < values.size <= MAX_VALUES:
        raise ValueError(f"actual has {values.size} values: pass from 1 to 10^7 in one call")
    x, t = cells(x), times(t)
    errors = _read_stderr(stderr, samples)
    if errors is not None:
        errors = _one_for_each(values, errors, "stderr")
    data = Comparison(
        quench,
        tolerance,
        _one_for_each(values, x, "x"),
        _one_for_each(values, t, "t"),
        values.ravel(),
        errors,
    )
    if (message := judge(data, needs_evidence=values.ndim > 0 or errors is not None)) is not None:
        raise AssertionError(message)


def judge(data: Comparison, *, needs_evidence: bool = True) -> str | None:
    """What is wrong, or None for a pass. A pass that would mean nothing raises `ValueError`."""
    with np.errstate(over="ignore"):  # Wrong values can be as large as doubles get.
        if np.any(data.distance > data.allowed):
            return _describe_failure(data)
        if needs_evidence:
            check_evidence(data)
    return None


def _describe_failure(data: Comparison) -> str:
    excess = data.distance - data.allowed
    worst = np.argmax(excess)
    digits = 7 if data.distance[worst] > SINGLE_PRECISION else 16
    return (
        f"{np.count_nonzero(excess > 0)} of {excess.size} values differ from the exact profile.\n"
        f"The worst is at x = {show(data.x[worst])}, t = {show(data.t[worst])}: "
        f"got {data.actual[worst]:.{digits}g}, expected {data.expected[worst]:.{digits}g}.\n"
        f"It is off by {data.distance[worst]:.2g}, and {data.allowed[worst]:.2g} is allowed.\n"
        + _diagnosis(data)
    )


def _diagnosis(data: Comparison) -> str:
    if (slip := name_slip(data)) is not None:
        return f"Likely slip: {slip}."
    none_fits = "None of the usual slips fits."
    if data.stderr is not None:
        return none_fits
    if data.distance.max() < SINGLE_PRECISION:
        return f"{none_fits} If the values are rounded, as in single precision, raise atol."
    return f"{none_fits} If the values are means over random runs, give stderr and samples."


def _read_stderr(stderr: object, samples: object) -> Floats | None:
    if stderr is None and samples is None:
        return None
    if stderr is None:
        raise ValueError(
            f"samples = {show(samples)} needs stderr: pass the standard error of each value too"
        )
    if samples is None:
        raise ValueError("stderr needs samples: pass the number of runs that each value averages")
    errors = floats(stderr, "stderr")
    if np.any(negative := errors < 0):
        raise ValueError(
            f"stderr = {show(first(errors, negative))} is negative: pass standard errors"
        )
    return errors


def _one_for_each(values: Floats, labels: Floats, name: str) -> Floats:
    # The values themselves never broadcast, or a column would be compared with every x.
    if broadcast_shape(**{"actual": values, name: labels}) != values.shape:
        raise ValueError(
            f"{name} has the shape {labels.shape}, which does not fit into the shape "
            f"{values.shape} of actual: pass one value for each cell and time"
        )
    return np.broadcast_to(labels, values.shape).ravel()
