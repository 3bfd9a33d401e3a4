"""Refusing a result that would not fit, before anything is allocated."""

from __future__ import annotations

import math

from spectral.common.scalars import whole_number

MAX_BYTES = 4 * 2**30
"""The default of every `max_bytes`."""

_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")


def read_max_bytes(max_bytes: object) -> int:
    """The number of bytes that the caller allows."""
    return whole_number(max_bytes, "max_bytes", minimum=0)


def check_memory(needed: int, max_bytes: object, what: str, remedy: str) -> None:
    """Raise `MemoryError` if `what` needs more bytes than the caller allows."""
    allowed = read_max_bytes(max_bytes)
    if needed > allowed:
        raise MemoryError(
            f"{what} needs {show_bytes(needed)}, and max_bytes allows {show_bytes(allowed)}: "
            f"{remedy}, or raise max_bytes"
        )


def show_bytes(count: int) -> str:
    """A size in the unit that suits it."""
    power = max(int(count).bit_length() - 1, 0) // 10
    if power >= len(_UNITS):
        return f"about 10^{round(math.log10(count))} bytes"
    return f"{count / 1024**power:.4g} {_UNITS[power]}"
