"""Programs written against a release keep working. `tests/stored/names-*.txt` lists each one."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import spectral
from tests.calls import OMITTED, Refused, call
from tests.public import SUBPACKAGES, parameters, public_objects

LISTS = sorted(Path(__file__).parent.glob("stored/names-*.txt"))
LINES = [line for path in LISTS for line in path.read_text().splitlines()]
COMMANDS = [line.split()[1:] for line in LINES if line.startswith("spectral ")]
NAMES = [line.partition("(")[0] for line in LINES if not line.startswith("spectral ")]
REQUIRED = inspect.Parameter.empty


def released_calls():
    """Each function's name, its positional arguments, and the default of every argument."""
    for line in LINES:
        name, bracket, rest = line.partition("(")
        if bracket:
            tree = ast.parse(f"def f({rest}: ...").body[0].args
            nodes = [None] * (len(tree.args) - len(tree.defaults)) + tree.defaults
            defaults = {
                argument.arg: REQUIRED if node is None else ast.literal_eval(node)
                for argument, node in zip(
                    tree.args + tree.kwonlyargs, nodes + tree.kw_defaults, strict=True
                )
            }
            yield name, [argument.arg for argument in tree.args], defaults


def test_every_name_can_still_be_imported():
    assert set(NAMES) <= set(public_objects())
    for name in NAMES:
        first, *rest = name.split(".")
        module, word = (
            (f"spectral.{first}", rest[0]) if first in SUBPACKAGES else ("spectral", first)
        )
        assert getattr(__import__(module, fromlist=[word]), word).__name__ == word


def test_every_call_still_binds():
    objects = public_objects()
    for name, positional, defaults in released_calls():
        signature = inspect.Signature(parameters(objects[name]))
        assert signature.bind_partial(*positional).arguments == {a: a for a in positional}, name
        signature.bind(**defaults)
        signature.bind(**{a: None for a, default in defaults.items() if default is REQUIRED})


def test_a_default_that_is_spelt_anew_means_what_it_did():
    objects = public_objects()
    for name, _, defaults in released_calls():
        for now in parameters(objects[name]):
            if (old := defaults.get(now.name, REQUIRED)) not in (REQUIRED, now.default):
                result = call(name, **{now.name: OMITTED})
                assert not isinstance(result, Refused)
                assert result == call(name, **{now.name: old}), (name, now.name)


def test_a_stepper_still_gets_eight_sites():
    lengths = set()

    def step(configuration):
        lengths.add(len(configuration))
        return spectral.evolve(configuration)

    spectral.testing.assert_stepper(step)
    assert lengths == {8}


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_every_option_is_still_taken(words):
    options = import_module(f"spectral.cli.commands.{words[0]}").command.params
    assert set(words[1:]) <= {flag for option in options for flag in option.opts}
    for option in options:
        assert not option.required or set(option.opts) & set(words), option.name
