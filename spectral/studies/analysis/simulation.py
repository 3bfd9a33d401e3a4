"""The simulated spreading of each mode, at a few times."""

from __future__ import annotations

from collections import defaultdict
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
_MOST_GATE_WORK = 3 * 10**8
"""The same for the gates on one sample's rings, which a table or a rare event makes costly."""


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
        failed = defaultdict(list)
        for mode in fit:
            failures: list[str] = []
            with noting_failure(failures, "no simulation"):
                result[mode] = self._simulated(trends[mode], t)
            for failure in failures:
                failed[failure].append(mode)
        notes.extend(f"{numbered(modes)}: {failure}" for failure, modes in failed.items())
        return tuple(result)

    def _default_time(self, modes: int) -> int:
        """It depends on the model alone, so that a seed gives the same page on any machine."""
        from spectral.montecarlo.engines import engine_for
        from spectral.montecarlo.measurements.spreading import ring_cells

        is_cheap = self.layers.is_reversible and self.state.local_dim <= 4
        t, work = _DEFAULT_TIME, modes * engine_for(self.layers).gate_work
        while t > _SHORT_TIME and (
            modes * (1 if is_cheap else 16) * t**2 > _MOST_WORK
            or work * t * ring_cells(t, 1, self.layers, self.state) > _MOST_GATE_WORK
        ):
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
