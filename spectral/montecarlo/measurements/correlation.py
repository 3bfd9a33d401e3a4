"""Correlations in a kept state, on rings so long that nothing can go around them."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy import fft

from spectral.common.arrays import Complexes, Floats, Numbers
from spectral.common.scalars import Number
from spectral.common.seeds import Seed
from spectral.common.underflow import ignoring_underflow
from spectral.model.gate import Gates, read_layers
from spectral.model.observables import Observable
from spectral.model.product_state import ProductState, read_kept_state
from spectral.montecarlo.engines import Engine, engine_for
from spectral.montecarlo.engines.bits import WORD
from spectral.montecarlo.engines.hard_core import read_hard_core
from spectral.montecarlo.estimates import Estimate, Moments
from spectral.montecarlo.lattice import Ring
from spectral.montecarlo.laws import CellLaw, read_medium
from spectral.montecarlo.points import Points, check_cells, read_points
from spectral.montecarlo.probes import CHARGE, Probe, read_observable
from spectral.montecarlo.runs import Run, read_run

TRANSFORM_WORK = 40 * WORD
"""What one number of each of 64 samples costs on its way through an FFT, in gates on words."""


@ignoring_underflow
def correlation(
    x: Numbers,
    t: Numbers,
    *,
    gate: Gates | None = None,
    state: ProductState | None = None,
    observable: Observable | None = None,
    samples: Number,
    rng: Seed = None,
    workers: Number = 1,
    executor: Executor | None = None,
    progress: bool = False,
) -> Estimate:
    """The connected correlation ⟨a_x(t) a_0(0)⟩ − ⟨a⟩² for any gate, by simulation.

    With T the largest |t|, one sample is one ring of more than 2T cells. Its value is the mean of
    (a_{y+x}(t) − ⟨a⟩)(a_y(0) − ⟨a⟩) over all its cells y, with the exact ⟨a⟩.

    Parameters
    ----------
    x, t : array_like of int
        Cells and steps of either sign, which broadcast. All are measured in the same samples.
    gate, observable
        As for `quench`.
    state : ProductState, optional
        A state that the gate keeps. The uniform one by default.
    samples, rng, workers, executor, progress
        As for `profile`.

    Returns
    -------
    Estimate
        Of the infinite line's correlation, with no bias.

    Notes
    -----
    The cost and the limits are those of `charge_correlation`.

    Examples
    --------
    >>> from spectral import Gate, montecarlo
    >>> swap = Gate.from_permutation("0 2 1 3")
    >>> c = montecarlo.correlation([-5, 0, 5], 5, gate=swap, samples=10**4, rng=1)
    >>> print(abs(c.mean - [0.25, 0, 0.25]) < 4 * c.stderr)
    [ True  True  True]
    """
    layers = read_layers(gate)
    kept = read_kept_state(state, layers)
    probe, units = read_observable(observable, layers.site)
    run = read_run(samples, rng, workers, executor, progress)
    ensemble = _Ensemble(engine_for(layers), CellLaw.of(kept), probe, probe.mean(kept))
    return units.of_covariance(_simulate(x, t, ensemble, run))


def charge_correlation(
    x: Numbers,
    t: Numbers,
    *,
    rho: Number,
    mu: Number = 0,
    tunnelling: Number = 0,
    samples: Number,
    rng: Seed = None,
    workers: Number = 1,
    executor: Executor | None = None,
    progress: bool = False,
) -> Estimate:
    """The connected correlation ⟨q_x(t) q_0(0)⟩ − 4μ² of cell charges, by simulation.

    With T the largest |t|, one sample is one ring of more than 2T cells. Its value is the mean of
    (q_{y+x}(t) − 2μ)(q_y(0) − 2μ) over all its cells y.

    Parameters
    ----------
    x, t : array_like of int
        Cells and steps of either sign, which broadcast. All are measured in the same samples.
    rho, mu : number
        The density of particles, and the mean charge of a site.
    tunnelling, samples, rng, workers, executor, progress
        As for `profile`.

    Returns
    -------
    Estimate
        Of the infinite line's correlation, with no bias.

    Notes
    -----
    For the light cone, 64 samples cost about 4T² gates on words. Each sample also costs an FFT of
    the ring for each distinct time. A worker takes 3 kB for each cell of a long ring, however many
    the samples. The limits are those of `profile`.

    Examples
    --------
    >>> from spectral import montecarlo
    >>> s = montecarlo.charge_correlation([-1, 0, 1], 1, rho=0.5, samples=10**5, rng=1)
    >>> print(abs(s.mean - [0.25, 0.5, 0.25]) < 4 * s.stderr)
    [ True  True  True]
    """
    medium = read_medium(rho, mu)
    ensemble = _Ensemble(read_hard_core(tunnelling), medium.law, CHARGE, float(2 * medium.mu))
    return _simulate(x, t, ensemble, read_run(samples, rng, workers, executor, progress))


def whole_sums(sums: Floats) -> Floats:
    """Sums of products of integers, rid of the FFT's rounding, which differs between CPUs."""
    return np.add(np.rint(sums), 0.0)  # Adding 0 turns −0 into 0.


@dataclass(frozen=True)
class _Ensemble:
    engine: Engine
    law: CellLaw
    probe: Probe
    mean: float
    """The exact mean of what the probe reads."""


def _simulate(x: Numbers, t: Numbers, ensemble: _Ensemble, run: Run) -> Estimate:
    span = ensemble.probe.span
    points, order = read_points(x, t, signed=True, span=span)
    if not order.size:
        return run.nothing(order)
    # The ring holds each point's past and cell 0 with no overlap, and keeps the points apart.
    past = np.maximum(abs(points.x), points.t) + points.t
    needed = check_cells(int(max(past.max(), np.ptp(points.x))) + span)
    cells = fft.next_fast_len(needed, real=True)
    return run.estimate(_Correlation(points, cells, ensemble), order)


@dataclass(frozen=True)
class _Correlation:
    points: Points
    cells: int
    ensemble: _Ensemble

    @property
    def work(self) -> int:
        gates = 2 * int(self.points.t[-1]) * self.cells
        transforms = 1 + 2 * len(np.unique(self.points.t))
        return gates * self.ensemble.engine.gate_work + transforms * self.cells * TRANSFORM_WORK

    @property
    def footprint(self) -> int:
        return 2 * self.cells * WORD

    def measure(self, samples: int, seed: np.random.PCG64) -> Moments:
        probe, mean = self.ensemble.probe, self.ensemble.mean
        ring = Ring(self.ensemble.engine, self.cells, samples, seed)
        ring.fill(self.ensemble.law)

        def transform() -> tuple[Complexes, Floats]:
            values = probe.values(ring, np.arange(self.cells))
            return fft.rfft(values.T), values.mean(axis=0)

        origins, initial_means = transform()
        np.conjugate(origins, out=origins)
        parts = []
        for t, x in self.points.by_time():
            ring.advance(t)
            spectrum, means = transform()
            spectrum *= origins
            sums = fft.irfft(spectrum, self.cells).T[x]
            sums = whole_sums(sums) if probe.is_whole else sums
            centring = mean * (mean - (initial_means + means))
            parts.append(Moments.of_values(sums / self.cells + centring))
        return Moments.side_by_side(parts)
