"""``spectral profile``: its options, the cells that it shows, and its output."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

from spectral.cli import options
from spectral.cli.commands.profile_routes import Route, choose_route
from spectral.cli.files import new_figure, save_figure
from spectral.cli.tables.writing import write_table
from spectral.common.arrays import Integers
from spectral.common.scalars import Number, show_limit, whole_number
from spectral.model.parameters import scalar_probability, scalar_time
from spectral.transport.quench.asymptotics import erf_profile
from spectral.transport.quench.window import front_window, junction_window, scaled_position, thinned

MAX_ROWS = 10**7
MAX_CELL = 9 * 10**15
DEFAULT_CELLS = 201


@click.command()
@options.number("-t", "times", multiple=True, required=True, help="The time. May be repeated.")
@options.number("--rho", help="The density of particles, from 0 to 1.")
@options.number("--rho-left", help="With --rho-right, two densities in place of --rho.")
@options.number("--rho-right", help="The density in the cells x ≥ 1.")
@options.mu_left
@options.mu_right
@options.tunnelling
@options.number("--x-min", metavar="X", help="The first cell.  [default: where the front begins]")
@options.number("--x-max", metavar="X", help="The last cell.  [default: where the front ends]")
@options.number("--x-step", metavar="N", help="Show only every Nth cell.")
@click.option(
    "--method",
    type=click.Choice(["auto", "fourier"]),
    help="In floats: through the saddle point (auto), or over real k.",
)
@click.option("--exact", is_flag=True, help="Give fractions.")
@options.number("--digits", metavar="N", help="Give N significant digits.")
@options.number("--samples", metavar="N", help="Simulate N samples, and give error bars.")
@options.number("--seed", metavar="N", help="Make the simulation repeatable.")
@options.number("--workers", metavar="N", help="Simulate on N threads.  [default: 1]")
@options.table_format
@options.output
@options.plot
@click.option("--scaled", is_flag=True, help="Plot against ξ = 2x/√t.")
def command(
    times: tuple[str, ...],
    rho: str | None,
    rho_left: str | None,
    rho_right: str | None,
    mu_left: str,
    mu_right: str,
    tunnelling: str,
    x_min: str | None,
    x_max: str | None,
    x_step: str | None,
    table_format: str | None,
    output: Path | None,
    plot: Path | None,
    scaled: bool,
    **route_options: Any,
) -> None:
    """The mean charge f of each cell x, t steps after a quench, beside the paper's erf.

    By default it shows the cells where something happens, thinned out if there are more than 201.
    """
    physics = _densities(rho, rho_left, rho_right, tunnelling)
    physics |= {"mu_left": mu_left, "mu_right": mu_right}
    route = choose_route(physics, **route_options)
    if scaled and not plot:
        raise ValueError("--scaled changes only the picture: add --plot FILE")
    figure = new_figure(plot) if plot else None
    steps = [scalar_time(t) for t in times]
    cells = [_cells(t, physics, x_min, x_max, x_step, MAX_ROWS // len(steps)) for t in steps]
    tables = [_table(route, x, t, physics) for x, t in zip(cells, steps, strict=True)]

    if plot and figure:
        from spectral.plot.quench import Curve, draw_curves

        curves = [
            Curve(t, table["x"], np.array(table["f"], float), table.get("stderr"))
            for t, table in zip(steps, tables, strict=True)
        ]
        whole = x_min is None and x_max is None and x_step is None
        draw_curves(curves, physics, scaled=scaled, whole=whole, ax=figure.subplots())
        save_figure(figure, plot)
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    write_table(columns, table_format, output)


def _densities(
    rho: str | None, left: str | None, right: str | None, tunnelling: str
) -> dict[str, Number]:
    if rho is not None and left is None and right is None:
        return {"rho": rho, "tunnelling": tunnelling}
    if rho is not None or left is None or right is None:
        raise ValueError(
            "the density is missing or given twice: pass --rho, or both --rho-left and --rho-right"
        )
    if scalar_probability(tunnelling, "tunnelling") != 0:
        raise ValueError(
            "two densities have no route with --tunnelling: pass one --rho, "
            "or call spectral.evolve_means from Python"
        )
    return {"rho_left": left, "rho_right": right}


def _cells(
    t: int,
    physics: dict[str, Number],
    x_min: str | None,
    x_max: str | None,
    x_step: str | None,
    most: int,
) -> Integers:
    if "rho" in physics:
        front = whole = front_window(t, rho=physics["rho"], tunnelling=physics["tunnelling"])
    else:  # Two densities also send a step along each edge of the light cone.
        front = junction_window(t, rho_left=physics["rho_left"], rho_right=physics["rho_right"])
        whole = (-t - 1 - t // 10, t + 2 + t // 10)
    if x_min is None and x_max is None and x_step is None:
        shown = thinned(*whole, DEFAULT_CELLS)
        if whole == front or whole[1] - whole[0] < DEFAULT_CELLS:
            return shown
        half = DEFAULT_CELLS // 2 - 2
        edges = np.array([-t, 1 - t, t, t + 1])
        return np.unique(np.concatenate([thinned(*whole, half), thinned(*front, half), edges]))

    first, last = (
        default if text is None else whole_number(text, name, minimum=-MAX_CELL, maximum=MAX_CELL)
        for text, name, default in zip((x_min, x_max), ("--x-min", "--x-max"), whole, strict=True)
    )
    if first > last:
        raise ValueError(
            f"there are no cells from {first} to {last}: pass an --x-min and an --x-max above it"
        )
    step = whole_number(x_step or 1, "--x-step", minimum=1, maximum=MAX_CELL)
    if (last - first) // step >= most:
        raise ValueError(
            f"the cells from {first} to {last} take the table past the limit of "
            f"{show_limit(MAX_ROWS)} rows: narrow --x-min and --x-max, or raise --x-step"
        )
    return first + step * np.arange((last - first) // step + 1, dtype=np.int64)


def _table(route: Route, x: Integers, t: int, physics: dict[str, Number]) -> dict[str, Any]:
    table = {"t": np.full(x.size, t), "x": x, **route(x, t)}
    if "rho" in physics:
        table["erf"] = erf_profile(scaled_position(x, t), **physics)
    return table
