"""The picture of the bands."""

from __future__ import annotations

from itertools import cycle

import numpy as np

from spectral.bloch import dispersion
from spectral.common.scalars import Number
from spectral.plot.canvas import COLOURS, GUIDE, Axes, Drawing, add_drawing, axes


def bands(*, rho: Number, tunnelling: Number = 0, ax: Axes | None = None) -> Axes:
    """Draw the real and imaginary parts of both bands, and mark their exceptional points.

    λ₁ is thick and λ₂ thin, and the imaginary parts are dashed. Call it again with the same `ax` to
    compare densities: each then gets one colour.

    Examples
    --------
    >>> print(bands(rho="1/3").get_xlabel())
    $k$
    """
    points = dispersion.exceptional_points(rho=rho, tunnelling=tunnelling)
    # The bands have a square root at each exceptional point, which needs points close to it.
    close = np.add.outer(points, np.linspace(-0.2, 0.2, 41) ** 3).ravel()
    k = np.unique(np.r_[np.linspace(-np.pi, np.pi, 801), close].clip(-np.pi, np.pi))
    values = dispersion.bands(k, rho=rho, tunnelling=tunnelling)

    ax = axes(ax)
    ax.axhline(0, color=GUIDE, linewidth=0.6, zorder=0)
    lines = []
    for part, name in ((values.real, "Re"), (values.imag, "Im")):
        # Where the two coincide, the thinner λ₂ lets λ₁ show.
        for band, width in enumerate((2.4, 1.2)):
            style = (0, (6 / width, 3 / width)) if name == "Im" else "-"
            label = rf"{name} $\lambda_{band + 1}$"
            lines += ax.plot(k, part[:, band], c=COLOURS[band], lw=width, ls=style, label=label)
        if name == "Re" and points.size:
            meeting = dispersion.bands(points, rho=rho, tunnelling=tunnelling)[:, 0].real
            lines += ax.plot(
                points, meeting, "ko", mfc="white", zorder=3, label="exceptional point"
            )
    labelled = [(line, str(line.get_label())) for line in lines]
    drawings = add_drawing(ax, "bands", Drawing({"rho": rho, "tunnelling": tunnelling}, labelled))
    if len(drawings) > 1:
        _colour_by_drawing(drawings)
    _frame(ax)
    return ax


def _colour_by_drawing(drawings: list[tuple[Drawing, str]]) -> None:
    for (drawing, difference), colour in zip(drawings, cycle(COLOURS)):
        for position, (line, _) in enumerate(drawing.labelled):
            line.set(color=colour, label=difference if position == 0 else None)


def _frame(ax: Axes) -> None:
    ticks = [r"$-\pi$", r"$-\pi/2$", "$0$", r"$\pi/2$", r"$\pi$"]
    ax.set_xticks(np.pi * np.linspace(-1, 1, 5), ticks)
    ax.set(xlim=(-np.pi, np.pi), xlabel="$k$", ylabel=r"$\lambda(k)$")
    # Room above the bands keeps the legend clear of them at any density.
    bottom = min(ax.dataLim.ymin, 0)
    ax.set_ylim(bottom - 0.05 * (1 - bottom), 1 + 0.42 * (1 - bottom))
    ax.set_yticks([tick for tick in (-1, -0.5, 0, 0.5, 1) if tick >= ax.get_ylim()[0]])
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", ncols=2, frameon=False, fontsize="small", labelspacing=0.2)
