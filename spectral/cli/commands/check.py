"""`spectral check`: comparing a simulator's table with the exact profile."""

from __future__ import annotations

import click
import numpy as np

from spectral.cli import options
from spectral.cli.main import FAILED_CHECK
from spectral.cli.tables.decoding import read_file
from spectral.cli.tables.reading import Table, read_table
from spectral.common.arrays import Floats
from spectral.common.scalars import show
from spectral.model.parameters import times
from spectral.testing.comparison import ALPHA, ATOL, Comparison, Quench, Tolerance
from spectral.testing.evidence import is_coarse
from spectral.testing.profile_slips import unresolved_slips
from spectral.testing.profiles import judge


@click.command("check")
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
@options.rho
@options.mu_left
@options.mu_right
@options.tunnelling
@options.number("-t", help="The number of steps, if the table has no column t.")
@options.number("--samples", help="The number of runs that each value averages. Needs stderr.")
@options.number("--atol", default=str(ATOL), help="How far a value may be off beyond its errors.")
@options.number("--alpha", default=str(ALPHA), help="The chance that a correct simulation fails.")
def command(
    file: str,
    rho: str,
    mu_left: str,
    mu_right: str,
    tunnelling: str,
    t: str | None,
    samples: str | None,
    atol: str,
    alpha: str,
) -> int | None:
    """Compare a simulator's table with the exact profile, and name the likely slip.

    FILE, or - for standard input, has the columns x (the cell) and f (its mean charge), and may
    have t and stderr. Commas, semicolons, tabs or spaces divide them, or the file is JSON. Without
    a header the columns are x and f, and with --samples also stderr. Values are judged to the
    digits that they are printed with. The limits are 256 MiB and 4 million lines.

    The exit status is 0 if the table is right, 1 if it is wrong, and 2 if it cannot be judged.
    """
    quench = Quench.read(rho, mu_left, mu_right, tunnelling)
    tolerance = Tolerance.read(atol, alpha, samples)
    steps = None if t is None else times(t)
    table = read_table(read_file(file), has_stderr=samples is not None)
    if "stderr" in table.values and samples is None:
        raise ValueError("the column stderr needs --samples: give the number of runs averaged")
    if "stderr" not in table.values and samples is not None:
        raise ValueError("--samples needs a column stderr: add the standard error of each value")
    data = Comparison(
        quench,
        tolerance,
        table.values["x"],
        _times_of_rows(table, steps),
        table.values["f"],
        table.values.get("stderr"),
        table.rounding["f"],
        table.rounding.get("stderr", 0.0),
    )
    failure = judge(data)
    print(_describe_pass(data) if failure is None else f"FAILED: {failure}")
    print(f"Read {', '.join(table.values)} from lines {table.lines[0]} to {table.lines[-1]}.")
    return None if failure is None else FAILED_CHECK


def _times_of_rows(table: Table, steps: Floats | None) -> Floats:
    column = table.values.get("t")
    if column is None:
        if steps is None:
            raise ValueError("the table has no column t: give the number of steps with -t")
        return np.full(table.lines.shape, steps)
    if steps is not None:
        rule = f"contradicts -t {show(steps)}: leave -t out, and every row is judged at its own t"
        table.refuse("t", column != steps, rule)
    return column


def _describe_pass(data: Comparison) -> str:
    worst = np.argmax(data.distance)
    lines = [
        f"PASSED: {data.x.size} of {data.x.size} values agree with the exact profile.",
        f"The largest difference is {data.distance[worst]:.2g}, "
        f"where {data.allowed[worst]:.2g} is allowed.",
    ]
    if is_coarse(data):
        lines.append("The values agree only to the few digits that they have: print more.")
    lines += [f"Too coarse to rule out this slip: {slip}." for slip in unresolved_slips(data)]
    return "\n".join(lines)
