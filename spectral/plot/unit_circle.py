"""The spectrum of a ring, on the unit circle."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from spectral.common.scalars import show
from spectral.plot.canvas import Axes, Colour, Style, axes, draw_unit_circle
from spectral.ring.cycles.eigenvalues import Spectrum

_MOST_OUTLINED_POINTS = 300
_MOST_VECTOR_POINTS = 5000


def spectrum(
    spectrum: Spectrum,
    *,
    color: Colour | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the eigenvalues of `spectral.ring.spectrum` in the complex plane.

    The size and the colour of a point grow with the logarithm of its multiplicity. With a
    `color` only the size does, which suits several spectra on one `ax`, each with a `label`.

    Examples
    --------
    >>> import spectral
    >>> ax = spectral.plot.spectrum(spectral.ring.spectrum(8))
    >>> ax.get_xlabel()
    'Re λ'
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError(
            f"spectrum = {show(spectrum)} must be a Spectrum: pass what ring.spectrum gives"
        )
    style = Style.read(color, label)
    ax = axes(ax, size=(4.8, 3.8))
    draw_unit_circle(ax)

    decades = np.array([math.log10(count) for count in spectrum.multiplicities])
    rising = np.argsort(decades, kind="stable")  # The most degenerate are drawn on top.
    eigenvalues, decades = spectrum.eigenvalues[rising], decades[rising]
    share = (decades - decades[0]) / max(decades[-1] - decades[0], 1)
    colours: dict[str, Any] = {"c": decades, "cmap": "viridis_r"}
    points = ax.scatter(
        eigenvalues.real,
        eigenvalues.imag,
        s=14 + 76 * share**2,
        edgecolors="0.3",
        linewidths=0.3 * (len(decades) < _MOST_OUTLINED_POINTS),
        rasterized=len(decades) > _MOST_VECTOR_POINTS,
        label=style.label,
        **(colours if style.colour is None else {"color": style.colour}),
    )
    if style.colour is None:
        ax.figure.colorbar(points, ax=ax, label="log₁₀ multiplicity")
    ax.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="center", frameon=False, fontsize="small")
    return ax
