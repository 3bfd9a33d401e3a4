"""The picture of the current's autocorrelation."""

from __future__ import annotations

from spectral.common.arrays import Floats
from spectral.common.scalars import Number
from spectral.plot.canvas import COLOURS, Axes, caption, marker_for, whole_ticks


def draw_correlation(
    ax: Axes, correlation: Floats, drude_weight: float, physics: dict[str, Number]
) -> None:
    """Draw C(0), C(1), …, with the Drude weight that they tend to dashed."""
    marker = marker_for(correlation)
    ax.plot(correlation, marker=marker, ms=3.5, lw=1.2, color=COLOURS[0], label="$C(t)$")
    ax.axhline(drude_weight, color="k", ls="--", lw=0.8, zorder=1, label="Drude weight")
    ax.update_datalim([(0, 0)])  # The Drude weight is read off against 0.
    ax.autoscale_view()
    whole_ticks(ax.xaxis)
    ax.set(xlabel="step $t$", ylabel=r"$C(t) = \langle J_0 J_t \rangle / n$")
    ax.set_title(caption(**physics), fontsize="medium")
    ax.legend(loc="best", frameon=False, fontsize="small")
