"""The picture of the profile."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from spectral.common.arrays import Floats, Integers, Numbers
from spectral.common.scalars import Number, one_or_many, rational, switch
from spectral.model.parameters import scalar_time
from spectral.plot.canvas import COLOURS, Axes, Drawing, add_drawing, axes, typeset
from spectral.transport.junction.profile import junction_profile
from spectral.transport.quench import profile as quench
from spectral.transport.quench.asymptotics import erf_profile
from spectral.transport.quench.window import front_window, scaled_position, thinned

MAX_TIMES = 100
_MOST_MARKERS = 30


class Curve(NamedTuple):
    """A profile at one time, with what is drawn beside it."""

    t: int
    x: Integers
    f: Floats
    stderr: Floats | None = None


def profile(
    t: Numbers,
    *,
    rho: Number,
    mu_left: Number,
    mu_right: Number,
    tunnelling: Number = 0,
    scaled: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the exact profile at one time or at up to 100, with the paper's erf dashed.

    With `scaled` the axis is ξ = 2x/√t, on which all times collapse on one erf. Call it again
    with the same `ax` to compare other parameters.

    Examples
    --------
    >>> ax = profile([10, 100], rho="1/3", mu_left=-0.2, mu_right=0.2, scaled=True)
    >>> print(ax.get_legend_handles_labels()[1])
    ['$t = 10$', '$t = 100$', 'erf']
    """
    times, _ = one_or_many(t, "t", scalar_time, limit=MAX_TIMES)
    if not times:
        raise ValueError("t is empty, so there is nothing to draw: pass at least one time")
    physics = {"rho": rho, "mu_left": mu_left, "mu_right": mu_right, "tunnelling": tunnelling}
    for name, value in physics.items():
        rational(value, name)  # One picture shows one quench.
    curves = []
    for time in times:
        x = thinned(*front_window(time, rho=rho, tunnelling=tunnelling), 801)
        f = quench.profile(
            x, time, rho=rho, mu_left=mu_left, mu_right=mu_right, tunnelling=tunnelling
        )
        curves.append(Curve(time, x, f))
    return draw_curves(curves, physics, scaled=switch(scaled, "scaled"), whole=True, ax=ax)


def draw_curves(
    curves: Sequence[Curve],
    physics: dict[str, Number],
    *,
    scaled: bool,
    whole: bool,
    ax: Axes | None,
) -> Axes:
    """Draw profiles from any route. With one density `rho` in `physics`, the erf is drawn too.

    Curves that are `whole` end at their limits, so they go on level to the ends of the axis.
    """
    if scaled and any(curve.t == 0 for curve in curves):
        raise ValueError("t = 0 has no scaled position ξ = 2x/√t: leave it out, or do not scale")
    ax = axes(ax)
    positions = [scaled_position(c.x, c.t) if scaled else c.x for c in curves]
    ends = min(position[0] for position in positions), max(position[-1] for position in positions)
    labelled = []
    for curve, position in zip(curves, positions, strict=True):
        used = sum(label.startswith("$t = ") for label in ax.get_legend_handles_labels()[1])
        colour, label, f = COLOURS[used % len(COLOURS)], f"$t = {typeset(curve.t)}$", curve.f
        if curve.stderr is not None:  # The points are the simulation, and the line is exact.
            ax.errorbar(position, f, curve.stderr, fmt="o", ms=2, lw=0.6, color=colour)
            exact: Any = quench.profile if "rho" in physics else junction_profile
            f = exact(curve.x, curve.t, **physics)
        marker = "o" if f.size <= _MOST_MARKERS and curve.stderr is None else ""
        (line,) = ax.plot(position, f, marker=marker, ms=3, lw=1.3, color=colour, label=label)
        labelled.append((line, label))
        if whole:
            ax.hlines(f[[0, -1]], ends, position[[0, -1]], colors=colour, lw=1.3)
    if "rho" in physics:
        _draw_erf(ax, [curve for curve in curves if curve.t], physics, scaled)
    for drawing, difference in add_drawing(ax, "profile", Drawing(physics, labelled)):
        for artist, label in drawing.labelled:
            artist.set_label(f"{label}, {difference}" if difference else label)
    ax.set(xlabel=r"$\xi = 2x/\sqrt{t}$" if scaled else "cell $x$", ylabel="$f(x, t)$")
    ax.margins(x=0.01)
    ax.legend(loc="best", frameon=False, fontsize="small")
    return ax


def _draw_erf(ax: Axes, curves: list[Curve], physics: dict[str, Number], scaled: bool) -> None:
    grids = [np.linspace(curve.x[0], curve.x[-1], 401) for curve in curves]
    xis = [scaled_position(x, curve.t) for x, curve in zip(grids, curves, strict=True)]
    if scaled:
        grids = xis = [np.unique(np.concatenate(xis))]
    for position, xi in zip(grids, xis, strict=True):
        label = None if "erf" in ax.get_legend_handles_labels()[1] else "erf"
        ax.plot(position, erf_profile(xi, **physics), "k--", lw=0.8, zorder=3, label=label)
