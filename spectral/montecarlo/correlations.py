"""Correlations in equilibrium, on rings so long that nothing can go around them."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import fft

from spectral.common.arrays import Floats, Integers, Numbers
from spectral.common.scalars import Number
from spectral.common.seeds import Seed
from spectral.model.parameters import scalar_probability
from spectral.montecarlo.bits import WORD, count_in_columns
from spectral.montecarlo.estimates import Estimate, Moments
from spectral.montecarlo.lattice import LEFT, MINUS, RIGHT, Medium, Ring, gate_work, read_medium
from spectral.montecarlo.points import Points, check_cells, read_points
from spectral.montecarlo.runs import read_run

_TRANSFORM_WORK = 40 * WORD
"""What one number of each of 64 samples costs on its way through an FFT, in gates on words."""


def current_correlation(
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
    """The current's autocorrelation C(t) = ⟨J₀Jₜ⟩/n in equilibrium, by simulation.

    J is twice the displacement of all charge during one step, tunnelling included. With T the
    largest |t|, one sample is one ring of n = 4T + 6 sites, run for 2T + 1 steps. Its value is
    the mean of J·J/n over all its pairs of steps that are t apart.

    Parameters
    ----------
    t : array_like of int
        Steps, of either sign. All are measured in the same samples.
    rho, mu : number
        The density of particles, and the mean charge of a site.
    tunnelling, samples, rng, workers, executor, progress
        As for `profile`.

    Returns
    -------
    Estimate
        Of the infinite line's C(t), with no bias.

    Notes
    -----
    64 samples cost about 8T² gates on words, and several times that to count the current. Memory
    does not grow with `samples`. The limits are |t| ≤ 10^5 and 10^7 times.

    Examples
    --------
    >>> from spectral import montecarlo
    >>> c = montecarlo.current_correlation([0, 1, 2], rho=0.5, samples=10**5, rng=1)
    >>> print(abs(c.mean - [3, 0.5, 0]) < 4 * c.stderr)
    [ True  True  True]
    """
    points, order = read_points(0, t, signed=True)
    medium, tunnelling = read_medium(rho, mu), scalar_probability(tunnelling, "tunnelling")
    run = read_run(samples, rng, workers, executor, progress)
    if not order.size:
        return run.nothing(order)
    return run.estimate(_Currents(points.t, medium, tunnelling), order)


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
    points, order = read_points(x, t, signed=True)
    medium, tunnelling = read_medium(rho, mu), scalar_probability(tunnelling, "tunnelling")
    run = read_run(samples, rng, workers, executor, progress)
    if not order.size:
        return run.nothing(order)
    # The ring holds each point's past and cell 0 with no overlap, and keeps the points apart.
    past = np.maximum(abs(points.x), points.t) + points.t
    needed = check_cells(int(max(past.max(), np.ptp(points.x))) + 1)
    cells = fft.next_fast_len(needed, real=True)
    return run.estimate(_Charges(points, cells, medium, tunnelling), order)


@dataclass(frozen=True)
class _Currents:
    lags: Integers
    medium: Medium
    tunnelling: Fraction

    @property
    def steps(self) -> int:
        return 2 * int(self.lags[-1]) + 1

    @property
    def cells(self) -> int:
        """A gate has 2T + 2 cells in its past, and no gate of the first step touches both ends."""
        return 2 * int(self.lags[-1]) + 3

    @property
    def work(self) -> int:
        gates = 2 * self.steps * self.cells
        return gates * (gate_work(self.tunnelling) + 5) + 3 * self.steps * _TRANSFORM_WORK

    @property
    def footprint(self) -> int:
        return 2 * self.steps * WORD

    def measure(self, samples: int, seed: np.random.PCG64) -> Moments:
        ring = Ring(self.cells, samples, self.tunnelling, seed)
        ring.fill(self.medium)
        length = fft.next_fast_len(self.steps + int(self.lags[-1]), real=True)
        spectrum = fft.rfft(currents(ring, self.steps), length)
        sums = _whole(fft.irfft(spectrum * spectrum.conj(), length).T[self.lags])
        pairs = self.steps - self.lags
        return Moments.of_values(sums / (2 * self.cells * pairs[:, None]))


def currents(ring: Ring, steps: int) -> Integers:
    """Run the ring, and give J for each sample and each step.

    Let P be the charge of the right movers less that of the left movers. A gate whose sites swap
    displaces charge by its part of P, and leaves that part as it is. A bounce displaces nothing,
    and reverses it. So a layer displaces the mean of P before and after.
    """
    minus = np.empty((2 * steps + 1, ring.samples), np.int64)
    start = ring.total_charge(RIGHT) - ring.total_charge(LEFT)
    for layer, row in enumerate(minus):
        if layer:
            ring.apply_layer()
        row[:] = count_in_columns(ring.planes[RIGHT, MINUS], ring.samples)
    p = start - 4 * (minus - minus[0])
    currents: Integers = np.transpose(p[:-1:2] + 2 * p[1::2] + p[2::2])
    return currents


@dataclass(frozen=True)
class _Charges:
    points: Points
    cells: int
    medium: Medium
    tunnelling: Fraction

    @property
    def work(self) -> int:
        gates = 2 * int(self.points.t[-1]) * self.cells
        transforms = 1 + 2 * len(np.unique(self.points.t))
        return gates * gate_work(self.tunnelling) + transforms * self.cells * _TRANSFORM_WORK

    @property
    def footprint(self) -> int:
        return 2 * self.cells * WORD

    def measure(self, samples: int, seed: np.random.PCG64) -> Moments:
        ring = Ring(self.cells, samples, self.tunnelling, seed)
        ring.fill(self.medium)
        initial = ring.cell_charges()
        origins = fft.rfft(initial.T.astype(np.float64)).conj()
        # What centring adds to a sum of products is the same for all x and t.
        mean = float(2 * self.medium.mu)
        centring = mean * (mean - 2 * initial.mean(axis=0))
        parts = []
        for t, x in self.points.by_time():
            while ring.layers < 2 * t:
                ring.apply_layer()
            spectrum = fft.rfft(ring.cell_charges().T.astype(np.float64))
            sums = _whole(fft.irfft(spectrum * origins, self.cells).T[x])
            parts.append(Moments.of_values(sums / self.cells + centring))
        return Moments.side_by_side(parts)


def _whole(sums: Floats) -> Floats:
    """Sums of products of integers, rid of the FFT's rounding, which differs between CPUs."""
    return np.add(np.rint(sums), 0.0)  # Adding 0 turns −0 into 0.
