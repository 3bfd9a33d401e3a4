"""``spectral bands``."""

from __future__ import annotations

from pathlib import Path

import click
import numpy as np

from spectral.bloch.dispersion import bands, exceptional_points
from spectral.cli import options
from spectral.cli.files import new_figure, save_figure
from spectral.cli.tables.writing import choose_format, write_table
from spectral.common.arrays import Floats, floats
from spectral.common.scalars import whole_number

MAX_POINTS = 10**6


@click.command()
@options.rho
@options.tunnelling
@options.number("-k", "momenta", multiple=True, help="A momentum. May be repeated.")
@options.number("--points", metavar="N", help="So many momenta from −π to π.  [default: 25]")
@options.table_format
@options.output
@options.plot
def command(
    rho: str,
    tunnelling: str,
    momenta: tuple[str, ...],
    points: str | None,
    table_format: str | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    """The two Bloch bands λ₁(k) and λ₂(k) of the infinite line."""
    if momenta and points is not None:
        raise ValueError("-k and --points both choose the momenta: pass one of them")
    if momenta:
        k = floats(momenta, "k")
    else:
        count = whole_number(points or 25, "--points", minimum=2, maximum=MAX_POINTS)
        k = np.pi * (np.arange(1.0 - count, count, 2) / (count - 1))
    values = bands(k, rho=rho, tunnelling=tunnelling)
    if plot:
        figure = new_figure(plot)
        from spectral.plot import dispersion

        dispersion.bands(rho=rho, tunnelling=tunnelling, ax=figure.subplots())
        save_figure(figure, plot)

    if choose_format(table_format, output) == "table":
        k, size = _for_reading(k, abs(k)), np.hypot(values.real, values.imag)
        values = _for_reading(values.real, size) + 1j * _for_reading(values.imag, size)
    columns = {"k": k}
    for band in (1, 2):
        columns[f"re_lambda{band}"] = values[:, band - 1].real
        columns[f"im_lambda{band}"] = values[:, band - 1].imag
    found = exceptional_points(rho=rho, tunnelling=tunnelling)
    note = f"exceptional points at k = ±{found[1]:.12g}" if found.size else "no exceptional points"
    write_table(columns, table_format, output, notes=[note])


def _for_reading(parts: Floats, size: Floats) -> Floats:
    """Ten digits fit five columns on a terminal. A part that is only rounding error becomes 0."""
    parts = np.where(abs(parts) < 1e-15 * size, 0, parts)
    return np.reshape([float(f"{part:.10g}") for part in parts.flat], parts.shape)
