"""The distance of the profile from each form of the erf, against time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import SupportsFloat

import numpy as np

from spectral.plot.canvas import COLOURS, Axes

_LABELS = {
    "paper": "the paper's erf",
    "centred": "centred on the wall",
    "corrected": "with the 1/t term",
}


def draw_convergence(
    ax: Axes,
    times: Sequence[int],
    distances: Mapping[str, Sequence[SupportsFloat]],
    powers: Mapping[str, float],
) -> None:
    """Draw each form's distances as points, and its fitted power of t as a line."""
    t = np.array(times, dtype=float)
    for (form, label), colour, marker in zip(_LABELS.items(), COLOURS, "os^", strict=False):
        distance, power = np.array(distances[form], dtype=float), powers[form]
        trend = (t / t[0]) ** power
        ax.loglog(t, trend * np.exp(np.log(distance / trend).mean()), color=colour, linewidth=1)
        ax.loglog(t, distance, marker, color=colour, label=rf"{label}, $\propto t^{{{power:.3f}}}$")
    ax.set_xlabel("$t$")
    ax.set_ylabel(r"largest distance $/\ 2|\mu_R - \mu_L|$")
    ax.legend(frameon=False, loc="lower left")
