"""The history of a ring, as a picture of space and time."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from spectral.common.scalars import Number
from spectral.model.configurations import Configuration, read_configuration
from spectral.model.site import CHARGED, DIGIT_SYMBOLS, MAX_LOCAL_DIM, Contents, Site, read_site
from spectral.plot.canvas import Axes, axes, palette, whole_ticks

_LEGEND_ROWS = 8


def history(
    history: Configuration, *, local_dim: Number | None = None, ax: Axes | None = None
) -> Axes:
    """Draw what `spectral.history` gives for any gate, with sites across and time upwards.

    The state 0 is white. Positive charges are blue and negative ones orange, and otherwise each
    digit has a colour. The vertical axis counts the rows, which are steps, or layers for a history
    with half steps.

    Parameters
    ----------
    history : array_like, shape (times, sites)
    local_dim : int, optional
        The number of states of a site, which fixes the colours and the legend. By default the
        history holds charges unless an entry is above 1, and then the digits up to its largest.

    Examples
    --------
    >>> import spectral
    >>> ax = spectral.plot.history(spectral.history("+0-+00-0", 12))
    >>> ax.get_xlabel()
    'site'
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    contents, labels = _read(history, local_dim)
    if contents.ndim != 2 or not len(contents):
        raise ValueError(
            f"history has the shape {contents.shape}, and a picture needs rows of times and "
            "columns of sites: pass what spectral.history gives for one configuration"
        )
    ax = axes(ax)
    colours = {0: "white"} | dict(zip(labels, palette(len(labels)), strict=True))
    ax.imshow(
        contents,
        cmap=ListedColormap([colours[content] for content in sorted(colours)]),
        vmin=min(colours) - 0.5,
        vmax=max(colours) + 0.5,
        origin="lower",
        aspect="auto",
        # Shrinking a large history must blend colours. Blended charges would show vacancies.
        interpolation="antialiased",
        interpolation_stage="rgba",
    )
    ax.set(xlabel="site", ylabel="time")
    for axis in (ax.xaxis, ax.yaxis):
        whole_ticks(axis)
    ax.legend(
        handles=[Patch(color=colours[content], label=label) for content, label in labels.items()],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=1,
        ncols=1 + (len(labels) > _LEGEND_ROWS),
        columnspacing=1,
    )
    return ax


def _read(history: object, local_dim: object) -> tuple[Contents, dict[int, str]]:
    """The contents, and the label of each that is not 0."""
    if local_dim is None:
        with suppress(ValueError):
            digits = read_configuration(history, Site(MAX_LOCAL_DIM), "history")
            if (largest := np.max(digits, initial=0)) > 1:
                return digits, {n: DIGIT_SYMBOLS[n] for n in range(1, largest + 1)}
    site = CHARGED if local_dim is None else read_site(local_dim)
    labels = zip(site.contents.tolist()[1:], site.symbols[1:].replace("-", "−"), strict=True)
    return read_configuration(history, site, "history"), dict(labels)
