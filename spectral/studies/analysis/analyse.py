"""The entry point of the analysis, which reads the arguments and runs its parts."""

from __future__ import annotations

import numpy as np

from spectral.bloch.truncated.propagator import truncated_propagator
from spectral.common.memory import MAX_BYTES, read_max_bytes
from spectral.common.scalars import Number, switch, whole_number
from spectral.common.seeds import Seed, read_rng
from spectral.common.tasks import check_workers
from spectral.common.underflow import ignoring_underflow
from spectral.model.automaton import history
from spectral.model.gate import Gates, Layers, read_layers
from spectral.model.product_state import ProductState, read_kept_state
from spectral.model.site import Contents
from spectral.studies.analysis.closure import find_closure
from spectral.studies.analysis.report import Analysis
from spectral.studies.analysis.simulation import Simulation
from spectral.studies.analysis.trends import follow_modes
from spectral.studies.analysis.truncations import scan_supports
from spectral.studies.analysis.undamped import find_undamped

SAMPLES = 4096
HISTORY_STEPS = 60
"""The history is of a ring of as many cells, which a free particle crosses once."""


@ignoring_underflow
def analyse(
    gate: Gates | None,
    *,
    state: ProductState | None = None,
    support: Number | None = None,
    t: Number | None = None,
    samples: Number = SAMPLES,
    rng: Seed = None,
    workers: Number = 1,
    progress: bool = False,
    max_bytes: Number = MAX_BYTES,
) -> Analysis:
    """What a rule conserves, how that moves, how fast the rest relaxes, and whether it is solved.

    It compares the `truncated_propagator` at each support with `cone.correlation` and with
    `montecarlo.spreading`. Print the result, or draw it with `plot.analysis`. A part that fails is
    left out and named in `Analysis.notes`, and so is the simulation if Numba is missing.

    Parameters
    ----------
    gate : Gate or (Gate, Gate)
        A pair is for the layers within cells and across them.
    state : ProductState, optional
        One that the gate keeps, such as ``state.equilibrated(gate)``. By default the uniform one.
    support : int, optional
        The largest support. The default is 12 for d = 2, 8 for d = 3 and 6 for d = 4, and less if
        there are many charges or the eigensolver fails. Each site more costs about d times as much.
    t : int, optional
        The steps of the longest simulation, from 2 to 10^5. The default is 1024, and less for
        gates that are slow to simulate or have many modes. The cost grows as t².
    samples : int
        For each mode and time: at least 4, or 0 for no simulation. 𝒟(t) has a relative error of
        up to 2/√samples.
    rng, workers, progress
        As for `montecarlo.profile`.
    max_bytes : int
        The memory that each part may use.

    Examples
    --------
    >>> import spectral
    >>> found = spectral.analyse(spectral.Gate.hard_core(), support=2, samples=0)
    >>> print(*found.densities[2], sep=", ")
    s0 + s1, [s0 = 0], [s1 = 0]
    >>> print(found.modes[2].diffusion_constants.round(9), found.closes_at)
    [0.  0.5 0. ] 1
    """
    layers, limit = read_layers(gate), read_max_bytes(max_bytes)
    kept, generator = read_kept_state(state, layers), read_rng(rng)
    first = truncated_propagator(support=1, gate=layers.as_argument, state=kept, max_bytes=limit)
    if not first.dimension:
        raise ValueError(
            f"state = {kept} is a single configuration, in which nothing fluctuates: pass a state "
            "with two chances above 0 on some site"
        )
    if support is not None:  # This refuses one that is too large before any work is done.
        support = truncated_propagator(
            support=support, gate=first.gate, state=kept, max_bytes=limit
        ).support
    shown = switch(progress, "progress")
    simulation = Simulation(
        layers=layers,
        state=kept,
        t=None if t is None else whole_number(t, "t", minimum=2, maximum=10**5),
        samples=_read_samples(samples),
        generator=generator,
        workers=check_workers(workers, None),
        progress=shown,
    )

    notes: list[str] = []
    sample = _sample_history(layers, kept, generator)
    scan = scan_supports(first, support, limit, notes, progress=shown)
    undamped = find_undamped(scan, notes)
    closure = find_closure(scan.propagators, limit, notes)
    trends = simulation.add_to(follow_modes(scan), notes)
    return Analysis(
        gate=first.gate,
        state=kept,
        history=sample,
        support=max(scan.propagators),
        densities=scan.densities,
        modes=scan.modes,
        trends=trends,
        resonances=scan.resonances,
        undamped=undamped,
        closure=closure,
        notes=tuple(notes),
    )


def _read_samples(samples: object) -> int:
    count = whole_number(samples, "samples", minimum=0, maximum=10**12)
    return count and whole_number(count, "samples", minimum=4, remedy="use 0 for no simulation")


def _sample_history(
    layers: Layers, state: ProductState, generator: np.random.Generator
) -> Contents:
    laws = state.even, state.odd
    cells = [generator.choice(layers.site.contents, HISTORY_STEPS, p=law) for law in laws]
    start = np.column_stack(cells).ravel()
    return history(start, HISTORY_STEPS, gate=layers.as_argument, rng=generator)
