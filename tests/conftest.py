import csv
import io
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest

from spectral.cli.main import main


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """The CSV on standard output, as one dict a row."""
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def refusal(self):
        """The one line that bad input gets."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        return self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `spectral` with a line of arguments, in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def memory_cap():
    """Allow 1 GiB more, so that a size that escapes its limit fails here and now."""
    sizes = Path("/proc/self/statm")
    if not sizes.exists():
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    used = int(sizes.read_text().split()[0]) * resource.getpagesize()
    cap = used + 2**30 if before[0] == resource.RLIM_INFINITY else min(used + 2**30, before[0])
    resource.setrlimit(resource.RLIMIT_AS, (cap, before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, before)
