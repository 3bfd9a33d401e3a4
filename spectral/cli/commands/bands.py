"""``spectral bands``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

from spectral.bloch.dispersion import bands, exceptional_points
from spectral.cli import options
from spectral.cli.files import new_figure, save_figure
from spectral.cli.models import read_blocks
from spectral.cli.tables.writing import choose_format, write_table
from spectral.common.arrays import Floats, floats
from spectral.common.scalars import whole_number

MAX_POINTS = 10**6


@click.command()
@options.number("--rho", help="The density of particles, from 0 to 1.")
@options.tunnelling
@options.blocks
@options.number("-k", "momenta", multiple=True, help="A momentum. May be repeated.")
@options.number("--points", metavar="N", help="So many momenta from −π to π.  [default: 25]")
@options.table_format
@options.output
@options.plot
@click.option(
    "--view",
    type=click.Choice(["parts", "polar", "plane"]),
    default="parts",
    help="Plot Re λ and Im λ (parts), the modulus and the phase, or the complex plane.",
)
def command(
    rho: str | None,
    tunnelling: str,
    blocks: str | None,
    momenta: tuple[str, ...],
    points: str | None,
    table_format: str | None,
    output: Path | None,
    plot: Path | None,
    view: Any,
) -> None:
    """The two Bloch bands λ₁(k) and λ₂(k) of the infinite line, or those of your own blocks.

    Those are the eigenvalues of a + b·e^{ik} + c·e^{−ik}. Each column follows one band, and the
    picture shows the six leading ones.
    """
    if blocks is not None:
        options.refuse_beside("--blocks", "rho", "tunnelling")
    elif rho is None:
        raise ValueError("Missing option '--rho'. Pass it, or your own blocks with --blocks FILE")
    options.refuse_without_plot("view")
    source = None if blocks is None else read_blocks(blocks)
    if momenta and points is not None:
        raise ValueError("-k and --points both choose the momenta: pass one of them")
    if momenta:
        k = floats(momenta, "k")
    else:
        count = whole_number(points or 25, "--points", minimum=2, maximum=MAX_POINTS)
        k = np.pi * (np.arange(1.0 - count, count, 2) / (count - 1))
    if source is None:
        physics: dict[str, Any] = {"rho": rho, "tunnelling": tunnelling}
        values, found = bands(k, **physics), exceptional_points(**physics)
        note = f"exceptional points at k = ±{found[-1]:.12g}" if found.size else None
        notes = [note or "no exceptional points"]
    else:
        _check_size(k.size, len(source.a))
        values, notes = source.bands(k), []
    if plot:
        figure = new_figure(plot)
        from spectral.plot import dispersion

        dispersion.bands(source, rho=rho, tunnelling=tunnelling, view=view, ax=figure.subplots())
        save_figure(figure, plot)

    if choose_format(table_format, output) == "table":
        k, size = _for_reading(k, abs(k)), np.hypot(values.real, values.imag)
        values = _for_reading(values.real, size) + 1j * _for_reading(values.imag, size)
    columns = {"k": k}
    for number, band in enumerate(values.T, 1):
        columns |= {f"re_lambda{number}": band.real, f"im_lambda{number}": band.imag}
    write_table(columns, table_format, output, notes=notes)


def _check_size(points: int, size: int) -> None:
    if points * size > 2 * MAX_POINTS:
        raise ValueError(
            f"{size} bands at {points} momenta are past the limit of 2·10^6 values: lower --points"
        )


def _for_reading(parts: Floats, size: Floats) -> Floats:
    """Ten digits fit five columns on a terminal. A part that is only rounding error becomes 0."""
    parts = np.where(abs(parts) < 1e-15 * size, 0, parts)
    return np.reshape([float(f"{part:.10g}") for part in parts.flat], parts.shape)
