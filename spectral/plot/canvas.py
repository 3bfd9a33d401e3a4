"""What all pictures share: the axes to draw on, the colours, and how numbers are set."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from spectral.common.extras import needs_extra
from spectral.common.scalars import Number, rational, show

with needs_extra("plot"):
    from matplotlib import colormaps
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.colors import to_hex

__all__ = ["COLOURS", "GUIDE", "Axes", "Drawing", "add_drawing", "axes", "caption", "typeset"]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GUIDE = "0.8"
"""The grey of lines that only guide the eye."""

_SYMBOLS = {
    "rho": r"\rho",
    "rho_left": r"\rho_L",
    "rho_right": r"\rho_R",
    "mu": r"\mu",
    "mu_left": r"\mu_L",
    "mu_right": r"\mu_R",
    "tunnelling": r"\Gamma",
}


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


class Drawing(NamedTuple):
    """What one call drew."""

    physics: dict[str, Number]
    labelled: Sequence[tuple[Artist, str]]


def add_drawing(ax: Axes, kind: str, drawing: Drawing) -> list[tuple[Drawing, str]]:
    """Title the axes with what all their drawings of a kind share, and say what sets each apart."""
    known: list[Drawing] = vars(ax).setdefault(f"_spectral_{kind}", [])
    known[:] = [old for old in known if old.labelled[0][0] in ax.get_children()] + [drawing]
    terms = [_terms(each.physics) for each in known]
    shared = [term for term in terms[0] if all(term in others for others in terms)]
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
    return ",  ".join(term for term in terms if term != r"$\Gamma = 0$")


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
