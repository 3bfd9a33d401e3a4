"""Gives every argument of every public function the same bad and odd values.

Each must get the right answer or an error of ours: never NaN, a warning or a hang.
"""

import dataclasses
import inspect
import itertools
import os
import re
import traceback
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

import spectral
from spectral import exact, ring
from tests.public import parameters, public_callables

SIDES = {"rho_left": 0.5, "rho_right": 0.25, "mu_left": -0.25, "mu_right": 0.125}
# One ordinary value for each argument's name. All are exact in float32.
ORDINARY = {
    **SIDES,
    **dict.fromkeys(["x", "j", "cell", "site", "plus", "minus", "momentum", "order", "rng"], 1),
    **dict.fromkeys(["t", "count", "cells", "support", "workers", "index"], 2),
    **dict.fromkeys(["k", "xi", "omega", "s", "rho"], 0.5),
    **dict.fromkeys(["mu", "tunnelling"], 0.25),
    **dict.fromkeys(["atol", "alpha"], 2.0**-10),
    **dict.fromkeys(["a", "b", "c"], ((1, 0), (2, 1))),
    **dict.fromkeys(["progress", "half_steps", "dual", "scaled"], False),
    **dict.fromkeys(["gate", "executor", "ax"], None),
    "n": 4,
    "size": 4,
    "digits": 10,
    "samples": 100,
    "max_bytes": 2**28,
    "method": "auto",
    "times": (2, 4),
    "labels": (0, 1, 2, 0),
    "configuration": (1, 0, -1, 0),
    "history": ((1, 0), (0, 1)),
    "images": (0, 3, 6, 1, 4, 5, 2, 7, 8),
    "matrix": tuple(map(tuple, np.eye(9, dtype=int).tolist())),
    "observable": (0, 1, -1),
    "state": (1,) + (0,) * 8,
    "gates": (spectral.Gate.hard_core(),),
    "spectrum": ring.spectrum(4),
    "step": spectral.evolve,
}
SPECIAL = {
    "evolve_means": {"rho": (0.5,) * 8, "mu": (0.25,) * 4 + (0,) * 4},
    "ring.expectation": {"observable": (1, 2, 3) * 3},
    "testing.assert_profile": {
        "actual": (-0.5, 0.25),
        "x": (-2, 3),
        "t": 0,
        "stderr": (0, 0),
        "samples": 2**20,
    },
}
INSTANCES = {
    "BlockTridiagonal": spectral.blocks(rho=0.25),
    "ChargeTransfer": spectral.charge_transfer(3, **SIDES),
    "Gate": spectral.Gate.hard_core(),
    "TruncatedPropagator": spectral.truncated_propagator(support=2),
    "exact.ChargeTransfer": exact.charge_transfer(3, **SIDES),
    "ring.Sector": ring.Sector(4, plus=1, minus=1),
}
FUNCTIONS = {name: f for name, f in public_callables().items() if parameters(f)}
every_function = pytest.mark.parametrize("name", FUNCTIONS)

NEVER_VALID = [
    np.nan,
    np.inf,
    -np.inf,
    [0.5, np.nan],
    True,
    1j,
    None,
    "abc",
    "1e999999999",
    [[0.5], []],
]
SOMETIMES_VALID = [-1, 0, 2.5, 5e-324, -0.0, 10**18, -1e300, 10**400, [], np.empty((0, 2))]
WHOLE = {name for name, value in ORDINARY.items() if type(value) is int}


class Refused:
    def __init__(self, error):
        self.message = str(error)


def call(name, **changes):
    """The result as a flat list of plain values, or `Refused`."""
    owner, _, method = name.rpartition(".")
    function = getattr(INSTANCES[owner], method) if owner in INSTANCES else FUNCTIONS[name]
    arguments = ordinary(name) | changes
    if "ax" in arguments and "ax" not in changes:
        arguments["ax"] = AXES
        for artist in [*AXES.lines, *AXES.collections, *AXES.images, *AXES.child_axes]:
            artist.remove()
    try:
        return flatten(function(**arguments))
    except (ValueError, TypeError, MemoryError) as error:
        origin = traceback.extract_tb(error.__traceback__)[-1]
        is_ours = "spectral" in Path(origin.filename).parts and origin.line.startswith("raise")
        if not is_ours:
            raise
        return Refused(error)
    except AssertionError as error:
        if not name.startswith("testing."):
            raise
        return [str(error)]


AXES = Figure().subplots()


def ordinary(name):
    values = ORDINARY | SPECIAL.get(name, {})
    return {p.name: values[p.name] for p in parameters(FUNCTIONS[name])}


def flatten(result):
    if isinstance(result, Axes):
        parts = [line.get_xydata() for line in result.lines] + [
            i.get_array() for i in result.images
        ]
    elif isinstance(result, LinearOperator):
        parts = [result @ np.arange(result.shape[1])]
    elif sparse.issparse(result):
        parts = [result.toarray()]
    elif isinstance(result, spectral.ChargeTransfer | exact.ChargeTransfer):
        parts = result.cumulants(2)
    elif isinstance(result, spectral.BlockTridiagonal):
        parts = [result.a, result.b, result.c]
    elif dataclasses.is_dataclass(result):
        parts = [v for field, v in vars(result).items() if not field.startswith("_")]
    elif isinstance(result, dict):
        parts = result.items()
    elif isinstance(result, list | tuple) or inspect.isgenerator(result):
        parts = result
    else:
        return np.ravel(result).tolist()
    return [value for part in parts for value in flatten(part)]


def same(first, second):
    if isinstance(first, Refused) or len(first) != len(second):
        return False
    return all(
        a == b or abs(a - b) <= 1e-13 * abs(b) + 1e-15 for a, b in zip(first, second, strict=True)
    )


def disguises(value):
    """The same number or numbers in other types."""
    array = np.array(value)
    yield from (array, array.astype(np.float32)[()], array.astype(float).tolist())
    for kind in (np.int8, np.uint64):
        if (np.iinfo(kind).min <= array).all() and (array.astype(kind) == array).all():
            yield array.astype(kind)[()]
    for kind in (Fraction, mpmath.mpf, lambda number: str(Fraction(number))):
        yield np.array(np.frompyfunc(kind, 1, 1)(array.astype(object)), object).tolist()
    if array.ndim:
        yield awkward(array)


def awkward(values):
    """A read-only array with gaps between its entries."""
    array = np.repeat(values, 2, axis=-1)[..., ::2]
    array.flags.writeable = False
    return array


def numeric_arguments(name):
    for argument, value in ordinary(name).items():
        if np.array(value).dtype.kind in "if":
            yield argument, value


@pytest.fixture(autouse=True)
def _memory_cap():
    """Allow 1 GiB more, so that a size that escapes its limit fails here and now."""
    if not os.path.exists("/proc/self/statm"):
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, before)


@every_function
def test_nonsense_is_refused_by_name(name):
    defaults = {p.name: p.default for p in parameters(FUNCTIONS[name])}
    for argument, usual in ordinary(name).items():
        for value in [*NEVER_VALID, *([2.5] if argument in WHOLE else [])]:
            if (value is None and defaults[argument] is None) or type(value) is type(usual) is bool:
                continue
            result = call(name, **{argument: value})
            assert isinstance(result, Refused), (argument, value)
            assert re.search(rf"\b{argument.removesuffix('s')}", result.message), (argument, value)


@every_function
def test_the_type_of_a_number_does_not_matter(name):
    expected = call(name)
    for argument, usual in numeric_arguments(name):
        for value in disguises(usual):
            result = call(name, **{argument: value})
            if argument == "rng" and isinstance(result, Refused):
                continue  # A seed is what NumPy takes for one.
            assert same(result, expected), (argument, value, getattr(result, "message", result))


@every_function
def test_extremes_give_numbers_or_are_refused(name):
    for argument, _ in numeric_arguments(name):
        for value in SOMETIMES_VALID:
            with np.errstate(all="raise"):  # As a caller may have set it.
                result = call(name, **{argument: value})
            assert isinstance(result, Refused) or all(v == v for v in result), (argument, value)


@every_function
def test_several_values_give_the_result_of_each_or_are_refused(name):
    scalars = {a: v for a, v in numeric_arguments(name) if np.ndim(v) == 0 and a != "rng"}
    expected = call(name)
    for argument, value in scalars.items():
        for several in ([value] * 4, awkward([value] * 4)):
            result = call(name, **{argument: several})
            if not isinstance(result, Refused):
                pairs = [(set(result), set(expected)), (set(expected), set(result))]
                for each, others in pairs:
                    assert all(any(same([a], [b]) for b in others) for a in each - others), argument
    for (first, a), (second, b) in itertools.combinations(scalars.items(), 2):
        assert isinstance(call(name, **{first: [a] * 2, second: [b] * 3}), Refused), (first, second)
