"""Building the baselines that are written in C."""

import ctypes
import os
import subprocess
import tempfile
from pathlib import Path


def load(name):
    """The library of a source file in this folder, made for this processor."""
    source = Path(__file__).with_name(name)
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, source.stem + ".so")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run([os.environ.get("CC", "cc"), *flags, source, "-o", library], check=True)
        return ctypes.CDLL(str(library))
