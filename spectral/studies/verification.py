"""The argument from the rule to the erf, as a chain of comparisons between independent routes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from spectral import exact, precise, ring
from spectral.bloch.dispersion import bands, blocks, exceptional_points
from spectral.common.arrays import Floats
from spectral.common.scalars import rational, show, show_limit
from spectral.model.gate import Gate
from spectral.model.hard_core.parameters import exact_probability, exact_rate
from spectral.precise.arguments import MAX_TIME, check_diffusive
from spectral.precise.asymptotics import variance
from spectral.transport.quench.profile import profile, site_profile

DIGITS = 50
POWERS = {"paper": -0.5, "centred": -1.0, "corrected": -2.0}
"""The power of t at which the distance from each form of the erf should fall."""

_SITES = 8
_EARLY = 10**3
_LATE = 10**4


@dataclass(frozen=True)
class Link:
    """One comparison, and the error that it found."""

    name: str
    error: float
    tolerance: float

    @property
    def holds(self) -> bool:
        return self.error <= self.tolerance  # False for a NaN.


@dataclass(frozen=True)
class Chain:
    """The links for one ρ and Γ. Errors of charges are in units of ρ, which may be tiny."""

    rho: Fraction
    tunnelling: Fraction

    @classmethod
    def read(cls, rho: object, tunnelling: object) -> Chain:
        """Check the arguments, before any work is done."""
        chain = cls(exact_probability(rho, "rho"), exact_probability(tunnelling, "tunnelling"))
        check_diffusive(chain.r, "to verify", "choose an r between 0 and 1")
        if chain.erf_times[-1] > MAX_TIME:
            raise ValueError(
                f"rho and tunnelling give r = ρ(1−Γ) = {show(chain.r)}, where the erf's powers "
                f"show only after the limit of t = {show_limit(MAX_TIME)}: choose a less extreme r"
            )
        return chain

    @property
    def steps(self) -> list[Callable[[], Iterator[Link]]]:
        """The parts of the argument, in its order."""
        return [
            self._matrix,
            self._bands,
            self._symbol,
            self._saddle,
            self._fractions,
            self._erf,
            self._gamma,
        ]

    @property
    def r(self) -> Fraction:
        return exact_rate(self.rho, self.tunnelling)

    @property
    def erf_times(self) -> list[int]:
        """Times at which the leading term rules the distance from each form.

        The paper's half cell of shift outweighs the 1/t term only once pr³t ≫ 1, and that term
        outweighs the next only once prt·|2r² − 6r + 3| ≫ 1.
        """
        r = self.r
        onset = 1 / ((1 - r) * r * min(r * r, abs(2 * r * r - 6 * r + 3)))
        decades = math.ceil(math.log10(math.ceil(onset)))
        return [10 ** (decades + n) for n in (2, 4, 6, 8)]

    @cached_property
    def erf_report(self) -> precise.ErfReport:
        """The distances of Φ from the three forms of the erf."""
        # Φ depends on r alone, and at ρ = 1 the limits 0 and 1 are allowed.
        return precise.check_erf(
            self.erf_times, rho=1, mu_left=0, mu_right=0.5, tunnelling=1 - self.r, digits=3
        )

    @property
    def _medium(self) -> dict[str, Fraction]:
        return {"rho": self.rho, "tunnelling": self.tunnelling}

    @property
    def _quench(self) -> dict[str, Fraction]:
        """A profile from 0 to ρ."""
        return {**self._medium, "mu_left": Fraction(0), "mu_right": self.rho / 2}

    def _matrix(self) -> Iterator[Link]:
        rho = float(self.rho)
        mu = rho * np.sin(np.arange(1, _SITES + 1) ** 2)  # No symmetry, so none hides a fault.
        state = ring.product_state(_SITES, rho=rho, mu=mu)
        charges = ring.configuration(np.arange(3**_SITES), _SITES)
        forward = ring.propagator(_SITES, gate=Gate.hard_core(self.tunnelling)).T
        step, errors = blocks(**self._medium).to_sparse(_SITES // 2), []
        for _ in range(_SITES // 4):  # Later, signals have gone round the ring.
            state, mu = np.asarray(forward @ state), np.asarray(step @ mu)
            errors.append(abs(state @ charges - mu) / rho)
        yield Link(f"the 3^{_SITES} matrix against the blocks", float(np.max(errors)), 1e-13)

    def _bands(self) -> Iterator[Link]:
        k = np.linspace(-np.pi, np.pi, 200)
        # At an exceptional point an eigensolver keeps only half of its digits.
        k = k[(abs(k[:, None] - exceptional_points(**self._medium)) > 0.01).all(axis=1)]
        ours, solved = bands(k, **self._medium), np.linalg.eigvals(blocks(**self._medium).symbol(k))
        errors = np.minimum(*(abs(ours - pair).max(axis=1) for pair in (solved, solved[:, ::-1])))
        yield Link("the bands against an eigensolver", float(errors.max()), 1e-13)

    def _front(self, t: int) -> Floats:
        """Cells across the front."""
        reach = min(5 * math.isqrt(math.ceil(variance(self.r, t))), t + 1)
        return np.unique(np.linspace(-reach, reach, 41).round())

    def _symbol(self) -> Iterator[Link]:
        x, t = self._front(_EARLY), _EARLY
        integrated = blocks(**self._medium).profile(x, t, left=[0, 0], right=[self.rho / 2] * 2)
        error = float(abs(integrated - site_profile(x, t, **self._quench)).max() / self.rho)
        yield Link(f"the symbol's powers against the profile at t = {t}", error, 1e-12)

    def _saddle(self) -> Iterator[Link]:
        x = self._front(_LATE)
        fourier = profile(x, _LATE, **self._quench, method="fourier")
        # One cell a call, since many may be given to another route than the saddle.
        saddle = [profile(cell, _LATE, **self._quench, method="auto") for cell in x]
        error = float(abs(fourier - saddle).max() / self.rho)
        yield Link(f"the Fourier integral against the saddle at t = {_LATE}", error, 2e-14)

    def _fractions(self) -> Iterator[Link]:
        t = max(1, min(40, 20_000 // self.r.denominator.bit_length()))
        x = range(-t, t + 2)
        fractions = exact.profile(x, t, **self._quench)
        fourier = profile(x, t, **self._quench, method="fourier")
        error = float(abs(fourier - np.array(fractions, dtype=float)).max() / self.rho)
        yield Link(f"the Fourier integral against fractions at t = {t}", error, 1e-14)
        decimals = precise.profile(x, t, **self._quench, digits=DIGITS)
        error = max(map(_relative_error, decimals, fractions))
        yield Link(f"the saddle to {DIGITS} digits against fractions", error, 10.0**-DIGITS)

    def _erf(self) -> Iterator[Link]:
        for form, expected in POWERS.items():
            erf = "paper's" if form == "paper" else form
            error = abs(self.erf_report.powers[form] - expected)
            yield Link(f"the distance from the {erf} erf falls as t^{expected:g}", error, 0.01)

    def _gamma(self) -> Iterator[Link]:
        formula = exact.gamma(**self._medium)
        routes = {"band": precise.gamma_from_band, "profile": precise.gamma_from_profile}
        for source, measure in routes.items():
            error = _relative_error(measure(**self._medium, digits=DIGITS), formula)
            yield Link(f"gamma from the {source} against (1-r)/(4r)", error, 10.0**-DIGITS)


def _relative_error(value: object, truth: Fraction) -> float:
    return float(abs(rational(value, "value") - truth) / (abs(truth) or Fraction(1)))
