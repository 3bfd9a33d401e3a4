"""The history of a ring, as a picture of space and time."""

from __future__ import annotations

from spectral.model.configurations import Configuration, read_configuration
from spectral.model.site import CHARGED
from spectral.plot.canvas import COLOURS, Axes, axes


def history(history: Configuration, *, ax: Axes | None = None) -> Axes:
    """Draw the charges of `spectral.history`, with sites across and time upwards.

    Positive charges are blue, negative ones orange, and vacancies white. The vertical axis counts
    the rows, which are steps, or layers for a history with half steps.

    Examples
    --------
    >>> import spectral
    >>> ax = spectral.plot.history(spectral.history("+0-+00-0", 12))
    >>> ax.get_xlabel()
    'site'
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    charges = read_configuration(history, CHARGED, "history")
    if charges.ndim != 2 or not len(charges):
        raise ValueError(
            f"history has the shape {charges.shape}, and a picture needs rows of times and columns "
            "of sites: pass what spectral.history gives for one configuration"
        )
    ax = axes(ax)
    positive, negative = COLOURS[:2]
    ax.imshow(
        charges,
        cmap=ListedColormap([negative, "white", positive]),
        vmin=-1,
        vmax=1,
        origin="lower",
        aspect="auto",
        # Shrinking a large history must blend colours. Blended charges would show vacancies.
        interpolation="antialiased",
        interpolation_stage="rgba",
    )
    ax.set(xlabel="site", ylabel="time")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    ax.legend(
        handles=[Patch(color=positive, label="+"), Patch(color=negative, label="−")],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=1,
    )
    return ax
