"""Judging a simulator's step on every configuration of a small ring."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from spectral.common.scalars import Number, show
from spectral.model.automaton import evolve
from spectral.model.configurations import read_configuration
from spectral.model.gate import Gate, read_gate
from spectral.model.site import CHARGED, Contents
from spectral.ring.sizes import read_sites
from spectral.testing.steppers.mistakes import name_slip

MAX_SITES = 12


def assert_stepper(
    step: Callable[[Contents], object], *, n: Number = 8, gate: Gate | None = None
) -> None:
    """Assert that your function makes one step of the automaton, from every configuration.

    Parameters
    ----------
    step : callable
        Gets the charges 0, +1 and −1 of a ring as a fresh int8 array. It returns the next
        configuration, or updates the array in place and returns None.
    n : int
        The even number of sites, up to 12. `step` is called 3^n times. Rings of 2 or 4 sites are
        too small to show every mistake.
    gate : Gate, optional
        A permutation gate, the hard core by default.

    Raises
    ------
    AssertionError
        With a failing configuration of the fewest particles, and the usual slip that explains
        all results, if one does.

    Examples
    --------
    >>> import numpy, spectral
    >>> spectral.testing.assert_stepper(spectral.evolve, n=4)
    >>> def shifted(s):
    ...     return numpy.roll(spectral.evolve(numpy.roll(s, 1)), -1)
    >>> spectral.testing.assert_stepper(shifted, n=6)
    Traceback (most recent call last):
    AssertionError: step is wrong for ... of the 729 configurations of 6 sites. A smallest is
      start     +00000
      expected  00+000
      got       0000+0
    Likely mistake: the two layers are in the other order (the gates on (0, 1), (2, 3), ... go first).
    """
    __tracebackhide__ = True  # pytest then shows the caller's line, and not this source.
    if not callable(step):
        raise TypeError(f"step = {show(step)} must be a function: pass it without calling it")
    sites = read_sites(n, maximum=MAX_SITES, remedy="use a smaller ring")
    gate = read_gate(gate)
    if gate.images is None:
        raise ValueError(
            f"gate = {show(gate)} is no permutation, so it cannot be checked step by step: "
            "switch tunnelling off for this test, and check it with assert_profile"
        )
    starts = _smallest_first(sites)
    expected, got = evolve(starts, gate=gate), np.empty_like(starts)
    for start, result in zip(starts, got, strict=True):
        result[:] = _run(step, start)
    wrong = np.flatnonzero((got != expected).any(axis=1))
    if wrong.size:
        slip = name_slip(starts, got, gate.images)
        raise AssertionError(
            f"step is wrong for {wrong.size} of the {len(starts)} configurations of {sites} sites. "
            f"A smallest is\n"
            f"  start     {CHARGED.as_text(starts[wrong[0]])}\n"
            f"  expected  {CHARGED.as_text(expected[wrong[0]])}\n"
            f"  got       {CHARGED.as_text(got[wrong[0]])}\n"
            + ("None of the usual mistakes fits." if slip is None else f"Likely mistake: {slip}.")
        )


def _smallest_first(sites: int) -> Contents:
    """All configurations by their number of particles, with those at the left end first."""
    digits = np.indices((3,) * sites, dtype=np.int8).reshape(sites, -1)[::-1].T
    return CHARGED.to_contents(digits[np.argsort(np.count_nonzero(digits, axis=1), kind="stable")])


def _run(step: Callable[[Contents], object], start: Contents) -> Contents:
    __tracebackhide__ = True
    fresh = start.copy()
    try:
        result = step(fresh)
    except Exception as error:
        error.add_note(f"step was given the configuration {CHARGED.as_text(start)}")
        raise
    try:
        charges = read_configuration(fresh if result is None else result, CHARGED, "the result")
    except (TypeError, ValueError) as error:
        raise AssertionError(
            f"step gave no configuration for {CHARGED.as_text(start)}: {error}"
        ) from None
    if charges.shape != start.shape:
        raise AssertionError(
            f"step gave the shape {charges.shape} for {CHARGED.as_text(start)}: "
            f"return the {start.size} charges after the step, and nothing else"
        )
    return charges
