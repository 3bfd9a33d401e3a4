"""Reading the arguments of this route, and its limits."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from spectral.common.arrays import floats
from spectral.common.scalars import one_or_many, rational, show, show_limit, whole_number
from spectral.model.hard_core.parameters import exact_mean_charge, exact_probability, exact_rate

T = TypeVar("T")
R = TypeVar("R")

MAX_DIGITS = 5000
MAX_TIME = 10**100
MAX_VALUES = 10**6
MAX_EFFORT = 10**5
"""The limit of digits × log₁₀ t, which keeps an integral within a few minutes."""


@dataclass(frozen=True)
class Quench:
    """All that the profile depends on."""

    r: Fraction
    mu_left: Fraction
    mu_right: Fraction

    def near_and_far(self, on_left: bool) -> tuple[Fraction, Fraction]:
        """The μ of one side of the wall, and then that of the other."""
        return (self.mu_left, self.mu_right) if on_left else (self.mu_right, self.mu_left)


def read_quench(rho: object, mu_left: object, mu_right: object, tunnelling: object) -> Quench:
    """Check ρ, Γ and the two μ."""
    density = exact_probability(rho, "rho")
    return Quench(
        exact_rate(density, tunnelling),
        exact_mean_charge(mu_left, "mu_left", density),
        exact_mean_charge(mu_right, "mu_right", density),
    )


def read_digits(digits: object, maximum: int = MAX_DIGITS) -> int:
    """The number of significant digits."""
    remedy = "ask for fewer, or use spectral.exact, whose fractions have all of them"
    return whole_number(digits, "digits", minimum=1, maximum=maximum, remedy=remedy)


def read_cell(value: object, name: str) -> int:
    """One cell."""
    return _long_whole_number(value, name, -MAX_TIME, "pass a cell nearer to the wall")


def read_time(value: object, name: str, minimum: int = 0) -> int:
    """One number of steps."""
    return _long_whole_number(value, name, minimum, "use an earlier time, or erf_profile")


def read_real(value: object, name: str) -> Fraction:
    """One k or ξ, of at most the size of a double. A float is taken at its binary value."""
    number = rational(value, name)
    floats(number, name)
    return number


def check_effort(t: int, digits: int) -> None:
    """Refuse very many digits at a very late time."""
    if t > 1 and digits > (allowed := math.floor(MAX_EFFORT / math.log10(t))):
        raise ValueError(
            f"digits = {digits} is past the limit of {allowed} at t = {show(t)}: ask for fewer, "
            "or use precise.asymptotic_profile"
        )


def check_diffusive(r: Fraction, purpose: str, remedy: str) -> None:
    """Refuse r = 0 and r = 1, where the charge flies freely or stands still."""
    if r in (0, 1):
        raise ValueError(
            f"rho and tunnelling give r = ρ(1−Γ) = {r}, where there is no diffusive limit "
            f"{purpose}: {remedy}"
        )


def check_erf_is_reached(r: Fraction, remedy: str) -> None:
    """Refuse an r at which the profile is no erf yet at the latest time of this route."""
    if r * (1 - r) * MAX_TIME < 1:
        raise ValueError(
            f"rho and tunnelling give r(1−r) = {show(r * (1 - r))}, below the limit of "
            f"1/{show_limit(MAX_TIME)}, so the profile turns into an erf too late: {remedy}"
        )


def for_each(
    value: object, name: str, read: Callable[[object, str], T], function: Callable[[T], R]
) -> R | list[R]:
    """One result for a number, and a list for a sequence."""
    points, is_many = one_or_many(value, name, read, limit=MAX_VALUES)
    results = [function(point) for point in points]
    return results if is_many else results[0]


def _long_whole_number(value: object, name: str, minimum: int, remedy: str) -> int:
    number = whole_number(value, name, minimum=minimum, maximum=MAX_TIME, remedy=remedy)
    # The float 1e30 is 10^30 + 19884624838656, which would change the 15th digit of a result.
    if isinstance(value, float) and Fraction(repr(float(value))) != number:
        raise ValueError(
            f"{name} = {show(value)} is too large for a float to hold exactly: "
            f'pass an int, or a string such as "{show(value)}"'
        )
    return number
