"""The charge that crosses the wall, sample by sample."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from spectral.common.arrays import Integers
from spectral.common.scalars import Number, whole_number
from spectral.common.seeds import Seed
from spectral.montecarlo.engines.bits import WORD
from spectral.montecarlo.engines.hard_core import HardCoreEngine, read_hard_core
from spectral.montecarlo.lattice import LEFT, RIGHT, Window
from spectral.montecarlo.laws import Sides, read_sides
from spectral.montecarlo.points import LATER_TIMES, MAX_TIME
from spectral.montecarlo.probes import total_charge
from spectral.montecarlo.runs import read_run

MAX_KEPT_SAMPLES = 10**8


def sample_charge_transfer(
    t: Number,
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
) -> Integers:
    """The charge carried to the right across the wall in t steps, in each of many samples.

    It is what the cells x ≥ 1 of the infinite line have gained.

    Parameters
    ----------
    t : int
        One number of steps, up to 10^5.
    rho_left, rho_right, mu_left, mu_right : number
        The density and the mean charge of a site in the cells x ≤ 0 and x ≥ 1.
    samples : int
        The number of independent samples, from 1 to 10^8.
    tunnelling, rng, workers, executor, progress
        As for `profile`.

    Returns
    -------
    ndarray of int64
        One draw from the distribution `spectral.charge_transfer` for each sample.

    Notes
    -----
    64 samples cost 2t² gates on words, each up to about 30 times dearer with tunnelling. The result
    takes 8 bytes a sample, and twice that while it is put together.

    Examples
    --------
    A full side sends one particle a step into a vacuum.

    >>> from spectral import montecarlo
    >>> sides = dict(rho_left=1, rho_right=0, mu_left=-1, mu_right=0)
    >>> print(montecarlo.sample_charge_transfer(7, **sides, samples=3))
    [-7 -7 -7]
    """
    transfer = _Transfer(
        whole_number(t, "t", minimum=0, maximum=MAX_TIME, remedy=LATER_TIMES),
        read_sides(rho_left=rho_left, rho_right=rho_right, mu_left=mu_left, mu_right=mu_right),
        read_hard_core(tunnelling),
    )
    remedy = "every sample is returned, so call several times with one Generator as rng"
    whole_number(samples, "samples", maximum=MAX_KEPT_SAMPLES, remedy=remedy)
    return read_run(samples, rng, workers, executor, progress, fewest=1).gather(transfer, _in_a_row)


@dataclass(frozen=True)
class _Transfer:
    t: int
    sides: Sides
    engine: HardCoreEngine

    @property
    def work(self) -> int:
        return 2 * self.t**2 * self.engine.gate_work + 200 * self.t + 30 * WORD

    @property
    def footprint(self) -> int:
        return 8 * self.t + 4 * WORD

    def measure(self, samples: int, seed: np.random.PCG64) -> Integers:
        # Only t cells on each side can reach the wall. At the end all their right movers are to
        # the right of it, and none of their left movers.
        t = self.t
        window = Window(self.engine, 2 * t, samples, seed)
        window.fill_sides(self.sides, wall=t)
        before = total_charge(window, RIGHT, t) + total_charge(window, LEFT, t)
        window.advance(t)
        return total_charge(window, RIGHT) - before


def _in_a_row(parts: Iterator[Integers]) -> Integers:
    return np.concatenate(list(parts))
