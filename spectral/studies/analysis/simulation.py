"""The simulated spreading of each mode, at a few times."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from spectral.model.gate import Layers
from spectral.model.product_state import ProductState
from spectral.studies.analysis.trends import Trend
from spectral.studies.analysis.truncations import noting_failure
from spectral.studies.analysis.wording import numbered

_DEFAULT_TIME, _SHORT_TIME, _FEW_SAMPLES = 1024, 16, 256
_MOST_WORK = 6 * _DEFAULT_TIME**2
"""By default, for t² of each mode that spreads, with the cheapest gates."""


@dataclass(frozen=True)
class Simulation:
    """The checked arguments of `analyse` that set the simulation."""

    layers: Layers
    state: ProductState
    t: int | None
    samples: int
    generator: np.random.Generator
    workers: int
    progress: bool

    def add_to(self, trends: tuple[Trend, ...], notes: list[str]) -> tuple[Trend, ...]:
        """The trends, with what could be simulated."""
        if not (self.samples and trends):
            return trends
        try:
            from spectral.montecarlo.probes import MAX_SITES
        except ImportError as error:
            notes.append(f"No simulation, since {error}.")
            return trends
        sites = {i: each.density.table.ndim for i, each in enumerate(trends) if each.density}
        fit = [mode for mode in sites if sites[mode] <= MAX_SITES]
        spreads = {mode for mode, trend in enumerate(trends) if trend.diffusion_constant}
        for modes, reason in (
            (spreads - set(sites), "the density is missing"),
            (spreads & set(sites) - set(fit), f"the density has over {MAX_SITES} sites"),
        ):
            if modes:
                notes.append(f"{numbered(sorted(modes))}: no simulation, since {reason}.")
        t, result = self.t or self._default_time(len(spreads & set(fit))), list(trends)
        for mode in fit:
            with noting_failure(notes, f"No simulation of mode {mode}"):
                result[mode] = self._simulated(trends[mode], t)
        return tuple(result)

    def _default_time(self, modes: int) -> int:
        """It depends on the model alone, so that a seed gives the same page on any machine."""
        is_cheap = self.layers.is_reversible and self.state.local_dim <= 4
        t = _DEFAULT_TIME
        while t > _SHORT_TIME and modes * (1 if is_cheap else 16) * t**2 > _MOST_WORK:
            t //= 2
        return t

    def _simulated(self, trend: Trend, t: int) -> Trend:
        from spectral.montecarlo import spreading

        times, samples = [s for s in (t // 64, t // 16, t // 4) if s >= 4] + [t], self.samples
        if not trend.diffusion_constant:  # No larger support changes that, so a short run will do.
            times, samples = [min(t, _SHORT_TIME)], min(samples, _FEW_SAMPLES)
        simulated = {
            steps: spreading(
                steps,
                gate=self.layers.as_argument,
                state=self.state,
                observable=trend.density,
                samples=samples,
                rng=self.generator,
                workers=self.workers,
                progress=self.progress,
            )
            for steps in times
        }
        return replace(trend, simulated=simulated)
