"""A simulator's values beside the exact ones, and how far the two may be apart."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from spectral.common.arrays import Floats, floats
from spectral.common.scalars import rational, show, whole_number
from spectral.model.parameters import scalar_mean_charge, scalar_probability
from spectral.transport.quench.profile import profile, site_profile

ATOL = 1e-12
ALPHA = 1e-6
MAX_SAMPLES = 10**18
CHARGE_RANGE = 4
"""A cell's charge lies between −2 and 2."""


@dataclass(frozen=True)
class Quench:
    """The physics that a simulator claims to have run."""

    rho: Fraction
    mu_left: Fraction
    mu_right: Fraction
    tunnelling: Fraction

    @classmethod
    def read(cls, rho: object, mu_left: object, mu_right: object, tunnelling: object) -> Self:
        density = scalar_probability(rho, "rho")
        return cls(
            density,
            scalar_mean_charge(mu_left, "mu_left", density),
            scalar_mean_charge(mu_right, "mu_right", density),
            scalar_probability(tunnelling, "tunnelling"),
        )

    @property
    def limits(self) -> tuple[float, float]:
        """The profile far to the left and far to the right."""
        return float(2 * self.mu_left), float(2 * self.mu_right)

    def profile(self, x: Floats, t: Floats) -> Floats:
        return np.asarray(profile(x, t, **vars(self)))

    def initial_profile(self, x: Floats) -> Floats:
        return np.where(x <= 0, *self.limits)

    def site_charge(self, site: Floats, t: Floats) -> Floats:
        """The mean charge of single sites. The wall is between the sites 1 and 2."""
        both = site_profile(site // 2, t, **vars(self))
        return np.where(site % 2 == 0, both[..., 0], both[..., 1])


@dataclass(frozen=True)
class Tolerance:
    """The caller's terms. The values are means over `samples` runs, unless that is None."""

    atol: float
    alpha: Fraction
    samples: int | None

    @classmethod
    def read(cls, atol: object, alpha: object, samples: object) -> Self:
        if rational(atol, "atol") < 0:
            raise ValueError(f"atol = {show(atol)} is negative: pass a tolerance of 0 or more")
        chance = rational(alpha, "alpha")
        if not 0 < chance < 1:
            raise ValueError(
                f"alpha = {show(alpha)} is the chance that a correct simulation fails: "
                "pass a number above 0 and below 1"
            )
        if samples is not None:
            samples = whole_number(samples, "samples", minimum=2, maximum=MAX_SAMPLES)
        return cls(float(floats(atol, "atol")), chance, samples)


@dataclass(frozen=True)
class Comparison:
    """Flat arrays of one length, with one entry for each value to judge."""

    quench: Quench
    tolerance: Tolerance
    x: Floats
    t: Floats
    actual: Floats
    stderr: Floats | None = None
    rounding: Floats | float = 0.0
    """How far printing can have moved each value."""
    stderr_rounding: Floats | float = 0.0

    @cached_property
    def expected(self) -> Floats:
        return self.quench.profile(self.x, self.t)

    @cached_property
    def distance(self) -> Floats:
        return np.abs(self.actual - self.expected)

    @cached_property
    def allowed(self) -> Floats:
        """How far each value of a correct simulator can be from the exact one."""
        return self.allowed_unrounded + self.allowed_for_rounding

    @cached_property
    def allowed_unrounded(self) -> Floats:
        """The same, had the values been printed in full."""
        if self.stderr is None or self.tolerance.samples is None:
            return np.full(self.x.shape, self.tolerance.atol)
        return self.allowed_with(self.stderr, self.tolerance.samples)

    @property
    def allowed_for_rounding(self) -> Floats | float:
        if self.tolerance.samples is None:
            return self.rounding
        return self.rounding + self._standard_errors(self.tolerance.samples) * self.stderr_rounding

    def allowed_with(self, stderr: Floats, samples: int) -> Floats:
        """The empirical Bernstein bound of Maurer and Pontil, for both sides of all values."""
        unseen = 7 * CHARGE_RANGE * self._log_odds / (3 * (samples - 1))
        return self.tolerance.atol + self._standard_errors(samples) * stderr + unseen

    def _standard_errors(self, samples: int) -> float:
        # The bound wants the unbiased variance. The last factor lets ddof=0 serve as well.
        return math.sqrt(2 * self._log_odds * samples / (samples - 1))

    @property
    def _log_odds(self) -> float:
        alpha = self.tolerance.alpha
        return math.log(4 * self.x.size * alpha.denominator) - math.log(alpha.numerator)
