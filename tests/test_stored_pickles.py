"""Pickles of public types open in every later release, and new ones hold no caches."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.stored_objects import SAMPLES

STORED = sorted(Path(__file__).parent.glob("stored/pickles-*/*.pickle"))


def assert_same(actual, expected):
    if isinstance(expected, tuple | list):
        assert len(actual) == len(expected)
        for pair in zip(actual, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, np.ndarray | float | complex):
        np.testing.assert_allclose(actual, expected, rtol=1e-12, atol=1e-13)
    else:
        assert actual == expected


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_pickle_works_as_a_new_object_does(path):
    sample = SAMPLES[path.stem.partition("-")[0]]
    old, new = pickle.loads(path.read_bytes()), sample.make()
    assert type(old) is type(new)
    assert_same(sample.use(old), sample.use(new))
    assert_same(sample.use(pickle.loads(pickle.dumps(old))), sample.use(new))


def test_stored_pickles_open_before_the_package_is_imported():
    script = """if True:
        import pickle, sys
        for path in sys.argv[1:]:
            for name in [name for name in sys.modules if name.startswith("spectral")]:
                del sys.modules[name]
            with open(path, "rb") as file:
                pickle.load(file)
    """
    subprocess.run([sys.executable, "-c", script, *STORED], check=True)


@pytest.mark.parametrize("name", SAMPLES)
def test_use_leaves_no_trace_in_a_pickle(name):
    sample = SAMPLES[name]
    value = sample.make()
    fresh = pickle.dumps(value)
    sample.use(value)
    assert pickle.dumps(value) == fresh
