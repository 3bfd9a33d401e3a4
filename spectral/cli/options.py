"""The options that several commands share.

Numbers stay text here. The library reads them exactly, and words the errors.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from spectral.cli.files import check_writable

F = TypeVar("F", bound=Callable[..., Any])

FORMATS = ("table", "csv", "json")
_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".eps")


def number(*names: str, **settings: Any) -> Callable[[F], F]:
    """An option that takes a number such as 0.25, 1e15 or -1/5."""
    settings.setdefault("metavar", "NUMBER")
    if not settings.get("multiple"):  # Left to itself, click silently keeps the last of several.
        settings |= {"multiple": True, "callback": _only_one}
        if "default" in settings:
            settings["default"] = [settings["default"]]
    return click.option(*names, type=str, show_default=True, **settings)


def file_to_write(*names: str, help: str, in_place: bool = False) -> Callable[[F], F]:
    """An option that names a file to replace, or to add to `in_place`. It is checked at once."""
    kind = click.Path(dir_okay=False, readable=False, path_type=Path)
    return click.option(*names, type=kind, callback=partial(_check_name, in_place), help=help)


def wants_progress() -> bool:
    """Progress goes to stderr, and only if a person is watching."""
    return sys.stderr.isatty()


def _only_one(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> Any:
    if len(values) > 1:
        raise click.BadParameter("it is given more than once: run the command for each value")
    return values[0] if values else None


def _check_name(
    in_place: bool, context: click.Context, option: click.Parameter, path: Path | None
) -> Any:
    is_table = option.name == "output"
    if path is None or (is_table and str(path) == "-"):
        return None
    if str(path).startswith("--"):
        raise click.BadParameter(f"{path} is an option: put a file's name before it")
    if is_table and path.suffix.lower() in _PICTURES:
        raise click.BadParameter(f"{path} would get the table: use --plot for a picture")
    check_writable(path, in_place=in_place)
    return path


rho = number("--rho", required=True, help="The density of particles, from 0 to 1.")
tunnelling = number("--tunnelling", default="0", help="The chance that two particles swap.")
mu_left = number("--mu-left", required=True, help="The mean charge of a site in the cells x ≤ 0.")
mu_right = number("--mu-right", required=True, help="The same in the cells x ≥ 1.")
table_format = click.option(
    "--format",
    "table_format",
    type=click.Choice(FORMATS),
    help="By default a table on a terminal, JSON in a .json file, and otherwise CSV.",
)
output = file_to_write("--output", help="Write to this file. The default, -, is standard output.")
growing_output = file_to_write(
    "--output", help="Add to this file. The default, -, is standard output.", in_place=True
)
plot = file_to_write("--plot", help="Also draw a picture, as .png, .pdf or .svg.")
