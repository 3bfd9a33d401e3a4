"""The `spectral` command: finding a subcommand, and turning its end into an exit status."""

from __future__ import annotations

import contextlib
import io
import os
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

import spectral

FAILED_CHECK = 1
BAD_INPUT = 2
INTERNAL_ERROR = 70
INTERRUPTED = 130
CLOSED_PIPE = 141

_ONE_VALUE = ": an option takes one value, so repeat -t or -k, or quote a value with spaces"

# The summaries stand here so that --help need not import the commands.
COMMANDS = {
    "bands": "The two Bloch bands of the infinite line.",
    "profile": "The charge profile after a quench.",
    "transport": "The regime, the transport coefficients and C(t).",
    "transfer": "The distribution of the charge carried across the wall.",
    "chain": "The steady state of an open chain between two reservoirs.",
    "ring": "The cycles and the spectrum of a ring's propagator.",
    "verify": "Check every link from the rule to the erf.",
    "check": "Compare a simulator's table with the exact profile.",
    "survey": "Conserved charges and resonances of the reversible rules.",
    "analyse": "What any rule conserves, and how that moves and spreads.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            ctx.fail(f"there is no command {cmd_name!r}: choose from {', '.join(COMMANDS)}")
        command: click.Command = import_module(f"spectral.cli.commands.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(spectral.__version__, message="spectral %(version)s")
def _group() -> None:
    """Exact results for the automaton of charged hard-core particles.

    Numbers may be fractions, as in --rho 1/3. A terminal gets a table and a pipe gets CSV.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. A command returns its own, or None for 0."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every code page has γ.
    try:
        status = _run(arguments or ["--help"])
        sys.stdout.flush()
    except (KeyboardInterrupt, click.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout once more as it exits, and would complain.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except click.ClickException as error:
        message = error.format_message()
        return _refuse(message + _ONE_VALUE * ("unexpected extra argument" in message))
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, MemoryError, ImportError) as error:
        return _refuse(str(error) or "out of memory: ask for less")
    except Exception:
        traceback.print_exc()  # Python's own status would be 1, which means a failed check.
        return INTERNAL_ERROR
    return int(status or 0)


def _run(arguments: list[str]) -> Any:
    # click's own main() would exit with 1 on a closed pipe, and print a line on Ctrl-C.
    try:
        with _group.make_context("spectral", arguments) as context:
            return _group.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code


def _refuse(message: str) -> int:
    print("spectral: error:", " ".join(message.split()), file=sys.stderr)
    return BAD_INPUT
