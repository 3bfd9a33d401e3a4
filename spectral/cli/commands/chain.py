"""``spectral chain``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

import spectral
from spectral.cli import options
from spectral.cli.files import new_figure, save_figure
from spectral.cli.tables.writing import TABLE_DIGITS, as_text, choose_format, write_table
from spectral.common.scalars import whole_number

MAX_SITES = 10**6


@click.command()
@options.number("-n", required=True, help="The number of sites, which is even.")
@options.number("--rho", help="The density of both reservoirs, from 0 to 1.")
@options.number("--rho-left", help="With --rho-right, two densities in place of --rho.")
@options.number("--rho-right", help="The density of the right reservoir.")
@options.number("--mu-left", required=True, help="The mean charge with which site 0 is drawn.")
@options.number("--mu-right", required=True, help="The same for site n − 1.")
@options.tunnelling
@options.exact
@options.table_format
@options.output
@options.plot
def command(
    n: str,
    rho: str | None,
    rho_left: str | None,
    rho_right: str | None,
    mu_left: str,
    mu_right: str,
    tunnelling: str,
    exact: bool,
    table_format: str | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    """The steady density rho and mean charge mu of each site of an open chain.

    After each step the two end sites are drawn afresh from their reservoirs. The current is the
    charge that crosses a bond to the right in a step. The relaxation time is that of the slowest
    decay, in steps, and is a float also with --exact. Both stand above an aligned table, and in
    every row of CSV or JSON.
    """
    densities = options.as_two_densities(options.read_densities(rho, rho_left, rho_right))
    ends = densities | {"mu_left": mu_left, "mu_right": mu_right, "tunnelling": tunnelling}
    remedy = "call spectral.steady_current and spectral.relaxation_time for longer chains"
    sites = whole_number(n, "n", minimum=2, maximum=MAX_SITES, remedy=remedy)
    figure = new_figure(plot) if plot else None
    route: Any = spectral.exact if exact else spectral
    means, current = route.steady_means(sites, **ends), route.steady_current(sites, **ends)
    time = float(spectral.relaxation_time(sites, **densities, tunnelling=tunnelling))
    if plot and figure:
        from spectral.plot.steady import draw_steady_state

        draw_steady_state(figure.subplots(), np.array(means.mu, float), float(current), time, ends)
        save_figure(figure, plot)

    columns = {"site": np.arange(sites), "rho": means.rho, "mu": means.mu}
    if choose_format(table_format, output) != "table":
        columns |= {"current": [current] * sites, "relaxation_time": [time] * sites}
    notes = [
        f"current: {as_text(current, digits=TABLE_DIGITS)} per step",
        f"relaxation time: {time:.11g} steps",
    ]
    write_table(columns, table_format, output, notes=notes)
