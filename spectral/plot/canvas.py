"""What all pictures share: the axes to draw on, the colours, and how numbers are set."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from typing import NamedTuple, TypeAlias

import numpy as np

from spectral.common.arrays import Floats, Integers
from spectral.common.extras import needs_extra
from spectral.common.scalars import Number, rational, show

with needs_extra("plot"):
    from matplotlib import colormaps
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.colors import is_color_like, to_hex
    from matplotlib.lines import Line2D
    from matplotlib.ticker import AutoLocator, MaxNLocator

# Others import these from here, after the check for Matplotlib.
__all__ = ["AutoLocator", "Axes", "Line2D"]

Colour: TypeAlias = str | tuple[float, float, float] | tuple[float, float, float, float]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GUIDE = "0.8"
"""The grey of lines that only guide the eye."""

_MOST_MARKERS = 50
_NO_TUNNELLING = r"$\Gamma = 0$"
_SYMBOLS = {
    "rho": r"\rho",
    "rho_left": r"\rho_L",
    "rho_right": r"\rho_R",
    "mu": r"\mu",
    "mu_left": r"\mu_L",
    "mu_right": r"\mu_R",
    "tunnelling": r"\Gamma",
    "support": r"\mathrm{support}",
}


class Curve(NamedTuple):
    """Values at one time, with their errors if they are simulated."""

    t: int
    x: Integers
    y: Floats
    stderr: Floats | None = None


class Style(NamedTuple):
    """The colour and the legend's entry that a caller asked for."""

    colour: Colour | None = None
    label: str | None = None

    @classmethod
    def read(cls, color: Colour | None, label: str | None) -> Style:
        if color is not None and not is_color_like(color):
            raise ValueError(f"color = {show(color)} is no colour: use such as 'C0' or '#0072B2'")
        if label is not None and not isinstance(label, str):
            raise TypeError(f"label = {show(label)} must be text: put it in quotes")
        return cls(tuple(color) if isinstance(color, np.ndarray) else color, label)


def axes(ax: Axes | None, size: tuple[float, float] = (5.2, 3.6)) -> Axes:
    """The caller's axes, or those of a new figure. Call it after the arguments are checked."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax = {show(ax)} must be a Matplotlib Axes: pass one, or leave it out")
    return ax


def palette(count: int) -> list[str]:
    """So many colours, of which up to 20 differ."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    dark_then_light = [*range(0, 20, 2), *range(1, 20, 2)]
    return [to_hex(colormaps["tab20"](dark_then_light[n % 20])) for n in range(count)]


def marker_for(points: Sized) -> str:
    """Points are marked while they are few enough to tell apart."""
    return "o" if len(points) <= _MOST_MARKERS else ""


def whole_ticks(axis: Axis) -> None:
    """Put ticks only at whole numbers."""
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def draw_unit_circle(ax: Axes) -> None:
    """Make the axes the complex plane of an eigenvalue."""
    angles = np.linspace(0, 2 * np.pi, 361)
    ax.plot(np.cos(angles), np.sin(angles), color=GUIDE, linewidth=0.8, zorder=0)
    ax.set(xlabel="Re λ", ylabel="Im λ", aspect="equal")


class Drawing(NamedTuple):
    """What one call drew."""

    physics: dict[str, Number]
    labelled: Sequence[tuple[Artist, str]]
    style: Style


def drawings(ax: Axes, kind: str) -> list[Drawing]:
    """The earlier drawings of a kind that are still on the axes."""
    known: list[Drawing] = vars(ax).setdefault(f"_spectral_{kind}", [])
    known[:] = [old for old in known if old.labelled[0][0] in ax.get_children()]
    return known


def add_drawing(ax: Axes, kind: str, drawing: Drawing) -> list[tuple[Drawing, str]]:
    """Title the axes with what all their drawings of a kind share, and say what sets each apart."""
    known = drawings(ax, kind)
    known.append(drawing)
    terms = [_terms(each.physics) for each in known]
    if not any(rational(each.physics.get("tunnelling", 0), "tunnelling") for each in known):
        terms = [[term for term in each if term != _NO_TUNNELLING] for each in terms]
    shared = [term for term in terms[0] if all(term in others for others in terms)]
    if any(terms):
        ax.set_title(_join(shared), fontsize="medium")
    own = [", ".join(term for term in each if term not in shared) for each in terms]
    return list(zip(known, own, strict=True))


def caption(**physics: Number) -> str:
    """The parameters as a title."""
    return _join(_terms(physics))


def _terms(physics: dict[str, Number]) -> list[str]:
    return [f"${_SYMBOLS[name]} = {typeset(value)}$" for name, value in physics.items()]


def _join(terms: list[str]) -> str:
    """No tunnelling goes without saying."""
    return ",  ".join(term for term in terms if term != _NO_TUNNELLING)


def typeset(value: Number) -> str:
    """A number for mathtext: 1/3 if it is that, and otherwise a decimal or a power of ten."""
    number = rational(value, "value")
    simple = number.limit_denominator(99)
    if 100 % simple.denominator and float(simple) == float(number):
        return str(simple)
    text = f"{float(number):.5g}"
    if text in ("1", "-1") or (number.denominator == 1 and number % 10**5):
        text = f"{float(number):.15g}"  # 0.999999 is not 1, and a time keeps all its digits.
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return text
    factor = {"1": "", "-1": "-"}.get(mantissa, rf"{mantissa} \times ")
    return f"{factor}10^{{{int(exponent)}}}"
