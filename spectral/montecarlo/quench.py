"""The charge profile after two halves of the line are joined."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from spectral.common.arrays import Numbers
from spectral.common.scalars import Number
from spectral.common.seeds import Seed
from spectral.model.parameters import scalar_probability
from spectral.montecarlo.estimates import Estimate, Moments
from spectral.montecarlo.lattice import Medium, Window, gate_work, read_medium
from spectral.montecarlo.points import Points, check_cells, read_points
from spectral.montecarlo.runs import Run, read_run


def profile(
    x: Numbers,
    t: Numbers,
    *,
    rho: Number,
    mu_left: Number,
    mu_right: Number,
    tunnelling: Number = 0,
    samples: Number,
    rng: Seed = None,
    workers: Number = 1,
    executor: Executor | None = None,
    progress: bool = False,
) -> Estimate:
    """The mean charge f(x, t) of cell x after a quench, by simulation.

    One sample is one random configuration of the infinite line, run for t steps. Its value is the
    charge of the cell, a whole number from −2 to 2.

    Parameters
    ----------
    x, t : array_like of int
        Cells and steps, which broadcast. All are measured in the same samples.
    rho : number
        The density of particles.
    mu_left, mu_right : number
        The mean charge of a site in the cells x ≤ 0 and x ≥ 1.
    tunnelling : number
        The probability Γ that two particles swap.
    samples : int
        The number of independent samples, from 2 to 10^12.
    rng : int or numpy.random.Generator, optional
        The seed. It fixes every bit of the result, whatever `workers` and `executor` are.
    workers : int
        The number of tasks that run at once, on threads or on the `executor`.
    executor : concurrent.futures.Executor, optional
        Where the tasks run. Set `workers` as well, to at least the number of its cores.
    progress : bool
        Whether to show a bar on stderr.

    Returns
    -------
    Estimate
        With no bias, and a standard error of about √(2ρ/samples).

    Notes
    -----
    For m neighbouring cells, 64 samples cost 2t(t + m) gates on words. With tunnelling a gate costs
    up to about 30 times as much. Memory does not grow with `samples`. The limits are t ≤ 10^5,
    10^7 points, and 10^6 cells in their past.

    Examples
    --------
    >>> from spectral import montecarlo
    >>> f = montecarlo.profile(1, 2, rho="1/3", mu_left=-0.2, mu_right=0.2, samples=10**6, rng=1)
    >>> print(f"{f.stderr:.4f}", abs(f.mean - 14 / 135) < 4 * f.stderr)
    0.0008 True
    """
    return _simulate(
        x,
        t,
        read_medium(rho, mu_left, "rho", "mu_left"),
        read_medium(rho, mu_right, "rho", "mu_right"),
        scalar_probability(tunnelling, "tunnelling"),
        read_run(samples, rng, workers, executor, progress),
    )


def junction_profile(
    x: Numbers,
    t: Numbers,
    *,
    rho_left: Number,
    rho_right: Number,
    mu_left: Number,
    mu_right: Number,
    tunnelling: Number = 0,
    samples: Number,
    rng: Seed = None,
    workers: Number = 1,
    executor: Executor | None = None,
    progress: bool = False,
) -> Estimate:
    """The mean charge of cell x when the two sides differ in density too, by simulation.

    The samples, the cost and the limits are those of `profile`.

    Parameters
    ----------
    rho_left, rho_right : number
        The density of particles in the cells x ≤ 0 and x ≥ 1.
    x, t, mu_left, mu_right, tunnelling, samples, rng, workers, executor, progress
        As for `profile`.

    Returns
    -------
    Estimate

    Examples
    --------
    Into a vacuum the front moves at one cell a step.

    >>> from spectral import montecarlo
    >>> sides = dict(rho_left=1, rho_right=0, mu_left=1, mu_right=0)
    >>> print(montecarlo.junction_profile(range(-3, 5), 2, **sides, samples=10).mean)
    [2. 2. 1. 1. 1. 1. 0. 0.]
    """
    return _simulate(
        x,
        t,
        read_medium(rho_left, mu_left, "rho_left", "mu_left"),
        read_medium(rho_right, mu_right, "rho_right", "mu_right"),
        scalar_probability(tunnelling, "tunnelling"),
        read_run(samples, rng, workers, executor, progress),
    )


def _simulate(
    x: Numbers, t: Numbers, left: Medium, right: Medium, tunnelling: Fraction, run: Run
) -> Estimate:
    points, order = read_points(x, t)
    if not order.size:
        return run.nothing(order)
    first, last = int(np.min(points.x - points.t)), int(np.max(points.x + points.t))
    cells = check_cells(last - first + 1)
    return run.estimate(_Quench(points, first, cells, left, right, tunnelling), order)


@dataclass(frozen=True)
class _Quench:
    points: Points
    first: int
    """The first of the `cells` that hold the past of all points."""
    cells: int
    left: Medium
    right: Medium
    tunnelling: Fraction

    @property
    def work(self) -> int:
        t = int(self.points.t[-1])
        gates = 2 * t * (self.cells - t)
        return gates * gate_work(self.tunnelling) + 100 * self.cells + 4 * len(self.points.x)

    @property
    def footprint(self) -> int:
        return 4 * self.cells

    def measure(self, samples: int, seed: np.random.PCG64) -> Moments:
        window = Window(self.cells, samples, self.tunnelling, seed)
        wall = max(1 - self.first, 0)
        window.fill(self.left, slice(wall))
        window.fill(self.right, slice(wall, None))
        parts = []
        for t, x in self.points.by_time():
            window.advance(t)
            parts.append(Moments.of_sums(samples, *window.cell_sums(x - self.first)))
        return Moments.side_by_side(parts)
