"""The panels of an analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from spectral.common.arrays import Complexes
from spectral.common.scalars import show
from spectral.model.gate import Gates, read_layers
from spectral.model.site import Contents
from spectral.plot.canvas import COLOURS, GUIDE, Axes
from spectral.plot.space_time import history

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIZE = (11.5, 6.6)
_D = r"$\mathcal{D}$"
_SMALLEST_ERROR = 1e-17
_MARKERS = "osD^vP"


class Analysed(Protocol):
    """What the figure reads of a `spectral.Analysis`, which this folder may not import."""

    @property
    def gate(self) -> Gates: ...
    @property
    def history(self) -> Contents: ...
    @property
    def support(self) -> int: ...
    @property
    def trends(self) -> Sequence[Any]: ...
    @property
    def resonances(self) -> Mapping[int, Complexes]: ...
    @property
    def closure(self) -> Any: ...


def analysis(analysis: Analysed) -> Figure:
    """Draw what `spectral.analyse` found, on a new figure of six panels.

    They show a history, the velocities and 𝒟 of the modes against the support, the simulated 𝒟(t),
    the resonances, and how far the truncated correlation is from the exact one. Up to six modes
    that spread get a colour each, and the other modes are grey.

    Examples
    --------
    >>> import spectral
    >>> found = spectral.analyse(spectral.Gate.hard_core(), support=2, samples=0)
    >>> len(spectral.plot.analysis(found).axes)
    6
    """
    if not all(hasattr(analysis, name) for name in ("trends", "closure")):
        raise TypeError(
            f"analysis = {show(analysis)} must be an Analysis: pass what spectral.analyse gives"
        )
    from matplotlib import pyplot

    figure = pyplot.figure(layout="constrained")
    draw_analysis(figure, analysis)
    return figure


def draw_analysis(figure: Figure, found: Analysed) -> None:
    """Fill an empty figure."""
    from matplotlib.ticker import MaxNLocator

    figure.set_size_inches(_SIZE)
    figure.suptitle(_name(found.gate))
    picture, velocities, resonances, constants, simulated, errors = figure.subplots(2, 3).flat
    history(found.history, local_dim=read_layers(found.gate).site.local_dim, ax=picture)
    picture.set_title("A history", fontsize="medium")
    _draw_modes(velocities, constants, simulated, found.trends)
    _draw_resonances(resonances, found.resonances)
    _draw_errors(errors, found.closure.errors, found.closure.t)
    for ax in (velocities, constants, resonances, errors):
        ax.set(xlabel="support", xlim=(0.6, found.support + 0.4))
        ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))


def _name(gate: Gates) -> str:
    layers = dict.fromkeys(read_layers(gate))
    names = [
        f"rule {' '.join(map(str, each.images))}"
        if each.images and each.local_dim <= 4
        else f"a gate on {each.local_dim} states"
        for each in layers
    ]
    return ", then ".join(names).capitalize()


def _say(ax: Axes, text: str) -> None:
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color="0.4")
    ax.set_yticks([])


def _draw_modes(velocities: Axes, constants: Axes, simulated: Axes, trends: Sequence[Any]) -> None:
    spreading = [mode for mode, trend in enumerate(trends) if trend.diffusion_constant]
    coloured = dict(zip(spreading, zip(COLOURS, _MARKERS, strict=False), strict=False))
    for mode, trend in enumerate(trends):
        colour, marker = coloured.get(mode, ("0.6", "."))
        style: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markersize": 5,
            "zorder": 2 + (mode in coloured),
        }
        label = f"mode {mode}" if mode in coloured else None
        for ax, values in ((velocities, trend.velocities), (constants, trend.diffusion_constants)):
            ax.plot(list(values), list(values.values()), linewidth=1, label=label, **style)
        if mode in spreading and trend.simulated:
            runs = [run.diffusion_constant for run in trend.simulated.values()]
            means, errors = [run.mean for run in runs], [run.stderr for run in runs]
            if label and (z := trend.spreading.exponent):
                label += f", $z = {z.mean:.2f} \\pm {z.stderr:.2f}$"
            simulated.errorbar(list(trend.simulated), means, errors, lw=1, label=label, **style)
            simulated.axhline(trend.diffusion_constant, color=colour, linestyle="--", linewidth=0.8)

    velocities.set_title("Velocity of each mode", fontsize="medium")
    velocities.set(ylabel="$v$ (cells per step)", ylim=(-1.1, 1.1))
    constants.set_title("Diffusion constant, truncated", fontsize="medium")
    constants.set_ylabel(f"{_D} (sites² per step)")
    simulated.set_title("Simulated (dashed: the largest support)", fontsize="medium")
    simulated.set(xlabel="$t$", ylabel=rf"{_D}$(t)$")
    if not trends:
        _say(velocities, "no mode was found")
        _say(constants, "no mode was found")
    if coloured:
        constants.legend(frameon=False, fontsize="small", ncols=1 + (len(coloured) > 3))
    if not simulated.lines:
        _say(simulated, "no simulation" if spreading else "no mode spreads")
        simulated.set_xticks([])
    else:
        times = sorted({t for mode in spreading for t in trends[mode].simulated})
        simulated.set_xscale("log")
        simulated.set_xticks(times, list(map(str, times)))
        simulated.tick_params("x", which="minor", bottom=False, labelbottom=False)
        if simulated.get_legend_handles_labels()[0]:
            simulated.legend(frameon=False, fontsize="small")
    if trends:
        _share_scale([constants, simulated] if simulated.lines else [constants])


def _share_scale(panels: list[Axes]) -> None:
    """From 0, unless the values span decades, as those of a ballistic mode do."""
    values = np.concatenate([np.ravel(line.get_ydata()) for ax in panels for line in ax.lines])
    positive = values[values > 0]
    for ax in panels:
        if len(positive) and positive.max() > 30 * positive.min():
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(positive.min() / 1.5, positive.max() * 1.5)
        else:
            ax.set_ylim(np.array([-0.04, 1.25]) * (values.max() or 1))


def _draw_resonances(ax: Axes, resonances: Mapping[int, Complexes]) -> None:
    ax.set_title("Leading resonances at $k = 0$", fontsize="medium")
    ax.set(ylabel="$|\\lambda|$", ylim=(-0.04, 1.04))
    leading = {support: abs(values[0]) for support, values in resonances.items() if len(values)}
    if not leading:
        _say(ax, "nothing decays" if resonances else "the solver failed")
        return
    ax.axhline(1, color=GUIDE, linewidth=0.8)
    for support, values in resonances.items():
        ax.plot([support] * len(values), abs(values), ".", color="0.6")
    ax.plot(list(leading), list(leading.values()), "o-", color="black", markersize=5, linewidth=1)


def _draw_errors(ax: Axes, errors: Mapping[int, float], t: int) -> None:
    ax.set_title("Truncated against exact correlation", fontsize="medium")
    if not errors:
        _say(ax, "not checked")
        return
    values = np.maximum(list(errors.values()), _SMALLEST_ERROR)
    ax.semilogy(list(errors), values, "o-", color="black", markersize=5, linewidth=1)
    ax.axhspan(_SMALLEST_ERROR / 10, 1e-12, color="0.92", zorder=0)
    ax.text(0.97, 0.03, "rounding: it closes", transform=ax.transAxes, ha="right", color="0.4")
    ax.set(ylabel=f"largest error / variance, $t \\leq {t}$", ylim=(_SMALLEST_ERROR / 10, 3))
