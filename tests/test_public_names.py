"""What is released, and what importing it costs."""

import doctest
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import spectral
from spectral.cli.main import COMMANDS
from tests.public import SUBPACKAGES, parameters, public_callables, public_objects

TESTS = Path(__file__).parent


def current_names():
    callables = public_callables()
    for name in public_objects():
        if name in callables:
            bare = [p.replace(annotation=p.empty) for p in parameters(callables[name])]
            yield f"{name}{inspect.Signature(bare)}"
        else:
            yield name
    for name in COMMANDS:
        options = import_module(f"spectral.cli.commands.{name}").command.params
        yield " ".join(["spectral", name, *(flag for option in options for flag in option.opts)])


def test_names_signatures_and_options_are_the_released_ones():
    assert list(current_names()) == (TESTS / "public_names.txt").read_text().splitlines()


def test_the_reference_has_every_name():
    page = (TESTS.parent / "docs/reference.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"^## `spectral\.?(\w*)`(.*?)(?=^## |\Z)", page, re.M | re.S))
    for name in public_objects():
        first, *rest = name.split(".")
        section, word = sections[first if first in SUBPACKAGES else ""], [first, *rest][-1]
        assert re.search(rf"[`.]{word}[(`]", section), name


def test_every_function_and_class_has_an_example():
    for name, function in public_callables().items():
        if name.rpartition(".")[0] in ("", *SUBPACKAGES):
            assert doctest.DocTestParser().get_examples(function.__doc__), name


def modules_after(code):
    script = f"import sys; {code}; print(*sys.modules, file=sys.stderr)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stderr.split())


def test_importing_and_help_load_nothing_heavy():
    loaded = modules_after("from spectral.cli.main import main; main(['--help'])")
    heavy = {
        "mpmath",
        "numba",
        "matplotlib",
        "distributed",
        "tqdm",
        "scipy.special",
        "scipy.linalg",
    }
    assert not loaded & (heavy | {"scipy.sparse"} | {f"spectral.{name}" for name in SUBPACKAGES})


def test_subpackages_are_attributes_and_typos_are_not():
    assert set(SUBPACKAGES) <= set(dir(spectral))
    with pytest.raises(AttributeError, match="profil"):
        _ = spectral.profil


def test_the_citation_has_this_version():
    assert f"\nversion: {spectral.__version__}\n" in (TESTS.parent / "CITATION.cff").read_text(
        "utf-8"
    )
