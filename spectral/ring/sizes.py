"""The size of a ring, and the memory that its vectors and matrices take."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from spectral.common.memory import check_memory
from spectral.common.scalars import show, whole_number

SMALLER_RING = "use a smaller n, or a ring.Sector with few particles"

# Past this the bytes are not worth counting, and 3^n soon takes long to compute.
_COUNTABLE_SITES = 1000


def read_sites(n: object, *, maximum: int | None = None, remedy: str = "") -> int:
    """The number of sites of a ring."""
    sites = whole_number(n, "n", minimum=2, maximum=maximum, remedy=remedy)
    if sites % 2:
        raise ValueError(
            f"n = {show(sites)} is odd, and the gates of a layer pair all the sites: "
            f"pass an even n, such as {show(sites + 1)}"
        )
    return sites


def count_states(n: int, remedy: str = SMALLER_RING) -> int:
    """3^n, for a result that has at least so many entries."""
    if n > _COUNTABLE_SITES:
        exponent = n * math.floor(1e6 * math.log10(3)) // 10**6
        raise MemoryError(
            f"n = {show(n)} has 3^n states, which need more than 10^{show(exponent)} bytes: "
            f"{remedy}"
        )
    return int(3**n)


def check_vector(n: int, max_bytes: object, what: str, *, bytes_each: int = 8) -> None:
    """Refuse a vector over all configurations that would not fit."""
    check_memory(bytes_each * count_states(n), max_bytes, f"{what} at n = {n}", "use a smaller n")


def index_type(largest: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that SciPy allows for the indices of a sparse matrix."""
    return np.int32 if largest < 2**31 else np.int64


def csr_bytes(rows: int, entries: int, *, entry_bytes: int = 8) -> int:
    """The size of a square matrix in CSR format."""
    index_bytes = np.dtype(index_type(max(rows, entries))).itemsize
    return entries * (entry_bytes + index_bytes) + (rows + 1) * index_bytes
