"""The spectrum of a ring, on the unit circle."""

from __future__ import annotations

import math

import numpy as np

from spectral.common.scalars import show
from spectral.plot.canvas import GUIDE, Axes, axes
from spectral.ring.cycles.eigenvalues import Spectrum

_MOST_OUTLINED_POINTS = 300
_MOST_VECTOR_POINTS = 5000


def spectrum(spectrum: Spectrum, *, ax: Axes | None = None) -> Axes:
    """Draw the eigenvalues of `spectral.ring.spectrum` in the complex plane.

    The size and the colour of a point grow with the logarithm of its multiplicity.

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
    ax = axes(ax, size=(4.8, 3.8))
    angles = np.linspace(0, 2 * np.pi, 361)
    ax.plot(np.cos(angles), np.sin(angles), color=GUIDE, linewidth=0.8, zorder=0)

    decades = np.array([math.log10(count) for count in spectrum.multiplicities])
    rising = np.argsort(decades, kind="stable")  # The most degenerate are drawn on top.
    eigenvalues, decades = spectrum.eigenvalues[rising], decades[rising]
    share = (decades - decades[0]) / max(decades[-1] - decades[0], 1)
    points = ax.scatter(
        eigenvalues.real,
        eigenvalues.imag,
        s=14 + 76 * share**2,
        c=decades,
        cmap="viridis_r",
        edgecolors="0.3",
        linewidths=0.3 * (len(decades) < _MOST_OUTLINED_POINTS),
        rasterized=len(decades) > _MOST_VECTOR_POINTS,
    )
    ax.figure.colorbar(points, ax=ax, label="log₁₀ multiplicity")
    ax.set(xlabel="Re λ", ylabel="Im λ", xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal")
    ax.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    return ax
