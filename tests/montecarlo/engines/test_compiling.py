import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import spectral
from spectral.montecarlo.engines.compiling import compiled


def run_python(code, folder, **environment):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
    command = [sys.executable, "-W", "error", "-c", code]
    return subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    )


def test_it_works_with_nowhere_to_cache(tmp_path):
    """Files stand where the folders would go, which stops even a user who may write anywhere."""
    package = tmp_path / "spectral"
    shutil.copytree(spectral.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in package.rglob("__init__.py"):
        module.with_name("__pycache__").touch()
    (home := tmp_path / "home").touch()
    code = (
        "from spectral import montecarlo as m\n"
        "print(m.profile(0, 0, rho=1, mu_left=1, mu_right=0, samples=9).mean)\n"
        "print(m.__file__)"
    )
    run = run_python(code, tmp_path, HOME=str(home), XDG_CACHE_HOME=str(home))
    assert run.returncode == 0, run.stderr
    mean, file = run.stdout.splitlines()
    assert mean == "2.0"
    assert Path(file).resolve().is_relative_to(package.resolve())
    assert not list(tmp_path.rglob("*.nbi"))


def test_without_numba_the_error_says_how_to_install_it():
    code = "import sys; sys.modules['numba'] = None; import spectral.montecarlo"
    message = run_python(code, Path(spectral.__path__[0]).parent).stderr.splitlines()[-1]
    assert message.startswith("ImportError")
    assert "pip install '.[montecarlo]'" in message


def double(number):
    return 2 * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))  # What NUMBA_CACHE_DIR sets.
    return tmp_path


def is_loaded_from_the_cache():
    function = compiled(double)
    assert function(21) == 42
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-20], lambda data: b"?" + data]
)
def test_a_damaged_cache_is_replaced(suffix, damage, cache):
    assert not is_loaded_from_the_cache()
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not is_loaded_from_the_cache()
    assert is_loaded_from_the_cache()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_written_stops_nothing(suffix, cache):
    assert not is_loaded_from_the_cache()
    (file,) = cache.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert not is_loaded_from_the_cache()


def test_a_folder_that_is_lost_after_the_import_stops_nothing(cache):
    function = compiled(double)
    shutil.rmtree(cache)
    cache.touch()
    assert function(21) == 42
