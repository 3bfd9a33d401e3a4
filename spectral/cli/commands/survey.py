"""`spectral survey`: conserved charges and resonances of the reversible rules."""

from __future__ import annotations

import math
import re
from contextlib import closing
from itertools import islice, permutations
from pathlib import Path

import click

from spectral.cli import options
from spectral.cli.executors import executor_for
from spectral.cli.tables.survey_file import Row, survey_table
from spectral.cli.tables.writing import choose_format
from spectral.common.scalars import show, whole_number
from spectral.model.gate import Gate
from spectral.studies.rule_survey import survey

RULES = math.factorial(8)
"""The permutations that keep an empty pair empty. They are the first of all 9! in their order."""


@click.command()
@options.number("--support", required=True, help="The most sites that a string may span.")
@options.number("--start", help="The number of the first rule, by default 0. Adds to --output.")
@options.number("--stop", help=f"The number of the first rule left out, by default {RULES}.")
@click.option("--rule", metavar="IMAGES", help="Only this rule, such as 0,3,6,1,4,5,2,7,8.")
@options.number("--workers", help="So many processes, or so many tasks at once on a cluster.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster that you have started.")
@options.table_format
@options.output
def command(
    support: str,
    start: str | None,
    stop: str | None,
    rule: str | None,
    workers: str | None,
    scheduler: str | None,
    table_format: str | None,
    output: Path | None,
) -> None:
    """Conserved charges and resonances of the rules that keep an empty pair empty.

    A rule is the images of the pairs 00 0+ 0- +0 ++ +- -0 -+ --, which count from 0 to 8. The
    40320 rules are numbered from 0 in lexicographic order. Rows are written as they finish, and a
    file is never overwritten: --start with the next number adds to it.
    """
    sites = whole_number(support, "--support", minimum=1)
    survey([], support=sites)  # Refuses a support that is too large, before a cluster is called.
    if rule is None:
        numbers = _read_range(start, stop)
    elif start is None and stop is None:
        numbers = _read_rule(rule)
    else:
        raise ValueError(
            "--rule names one rule, and --start and --stop a range: pass only one kind"
        )
    rules = list(islice(permutations(range(9)), numbers.start, numbers.stop))
    table_format = choose_format(table_format, output)
    # Rows on the terminal show the progress themselves, and would tear a bar.
    progress = options.wants_progress() and choose_format(None, output) != "table"
    first = None if start is None else numbers.start
    with (
        executor_for(workers, scheduler) as (tasks, executor),
        survey_table(output, table_format, support=sites, start=first) as write,
    ):
        gates = [Gate.from_permutation(images) for images in rules]
        records = survey(gates, support=sites, workers=tasks, executor=executor, progress=progress)
        with closing(records):
            for number, images, record in zip(numbers, rules, records, strict=True):
                findings = record.conserved_count, record.resonance, record.yang_baxter
                error = record.error and " ".join(record.error.split())
                write(Row(number, " ".join(map(str, images)), sites, *findings, error))


def _read_range(start: str | None, stop: str | None) -> range:
    def read(text: str | None, name: str, default: int) -> int:
        remedy = f"the rules are numbered from 0 to {RULES - 1}"
        value = default if text is None else text
        return whole_number(value, name, minimum=0, maximum=RULES, remedy=remedy)

    numbers = range(read(start, "--start", 0), read(stop, "--stop", RULES))
    if numbers.start > numbers.stop:
        raise ValueError(f"--start {start} is past --stop {stop}: swap them")
    return numbers


def _read_rule(text: str) -> range:
    digits = re.sub(r"[\s,()\[\]]", "", text)
    if sorted(digits) != list("012345678"):
        raise ValueError(
            f"--rule {show(text)} is no permutation of the nine pairs: list each of 0 to 8 once, "
            "as in 0,3,6,1,4,5,2,7,8, or choose rules by their number with --start and --stop"
        )
    number = sum(
        sum(later < digit for later in digits[place:]) * math.factorial(8 - place)
        for place, digit in enumerate(digits)
    )
    return range(number, number + 1)
