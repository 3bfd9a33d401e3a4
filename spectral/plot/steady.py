"""The picture of an open chain's steady state."""

from __future__ import annotations

import numpy as np

from spectral.common.arrays import Floats
from spectral.common.scalars import Number
from spectral.plot.canvas import COLOURS, Axes, caption, marker_for, typeset, whole_ticks


def draw_steady_state(
    ax: Axes, means: Floats, current: float, relaxation_time: float, physics: dict[str, Number]
) -> None:
    """Draw the mean charges of the even and of the odd sites, which lie on two smooth curves."""
    sites = np.arange(means.size)
    for first, (name, width) in enumerate((("even", 2.2), ("odd", 1.1))):
        x, y = sites[first::2], means[first::2]
        ax.plot(
            x,
            y,
            marker=marker_for(x),
            color=COLOURS[first],
            ms=3.5,
            lw=width,
            label=f"{name} sites",
        )
    whole_ticks(ax.xaxis)
    ax.set(xlabel="site", ylabel="steady mean charge")
    current_text, time_text = (typeset(f"{value:.4g}") for value in (current, relaxation_time))
    results = f"current ${current_text}$ per step,  relaxation time ${time_text}$ steps"
    ax.set_title(f"{caption(**physics)}\n{results}", fontsize="medium")
    ax.legend(loc="best", frameon=False, fontsize="small")
