"""Configurations of a ring: reading them, writing them, and their digits in base 3."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import MAX_RESULT_SIZE, Numbers, every, first, reals
from spectral.common.scalars import show

Charges: TypeAlias = NDArray[np.int8]
"""The charges 0, +1 and −1, with the sites on the last axis."""
Digits: TypeAlias = NDArray[np.int8]
"""The same as 0, 1 and 2."""
Configuration: TypeAlias = Numbers
"""An array of charges, a string such as ``"+0-0"``, or a list of such strings."""

_SYMBOLS = {"0": 0, "+": 1, "-": -1, "−": -1}
_EXAMPLE = 'pass charges such as [1, 0, -1, 0] or "+0-0"'


def read_configuration(value: object, name: str = "configuration") -> Charges:
    """A fresh array of charges, with an even number of sites on its last axis."""
    if isinstance(value, str):
        charges = np.array(_parse(value, name), dtype=np.int8)
    elif isinstance(value, list | tuple) and value and all(map(_is_text, value)):
        charges = _read_charges([_parse(text, name) for text in value], name)
    else:
        charges = _read_charges(value, name)
    sites = charges.shape[-1]
    if sites == 0:
        raise ValueError(f"{name} is empty, and a ring has at least two sites: {_EXAMPLE}")
    if sites % 2:
        raise ValueError(
            f"{name} has an odd number of sites, {sites}, and the gates of a layer pair them all: "
            "add or remove a site"
        )
    return charges


def as_text(charges: NDArray[Any]) -> str:
    """One configuration as a string such as ``"+0-0"``."""
    return "".join("0+-"[charge] for charge in charges.tolist())


def to_digits(charges: Charges) -> Digits:
    """Each charge modulo 3."""
    return charges + np.int8(3) * (charges < 0)


def to_charges(digits: Digits) -> Charges:
    """The inverse of `to_digits`."""
    return digits - np.int8(3) * (digits > 1)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and len(value) > 1 and set(value) <= _SYMBOLS.keys()


def _parse(text: str, name: str) -> list[int]:
    try:
        return [_SYMBOLS[symbol] for symbol in text]
    except KeyError as error:
        raise ValueError(
            f"{name} = {show(text)} holds {error}, and a site is written 0, + or -: {_EXAMPLE}"
        ) from None


def _read_charges(value: Any, name: str) -> Charges:
    # Integers need no detour through doubles, which are eight times as large.
    is_plain = type(value) is np.ndarray and value.dtype.kind in "iu"
    numbers = value if is_plain and value.size <= MAX_RESULT_SIZE else reals(value, name)
    if numbers.ndim == 0:
        raise TypeError(f"{name} = {show(value)} is one number, and a ring has sites: {_EXAMPLE}")
    if not every(valid := (numbers == 0) | (numbers == 1) | (numbers == -1)):
        culprit = first(numbers, ~valid)
        remedy = "write a negative charge as -1, not as its digit 2" if culprit == 2 else _EXAMPLE
        raise ValueError(
            f"{name} holds a charge of {show(culprit)}, and a site holds 0, +1 or -1: {remedy}"
        )
    return numbers.astype(np.int8, order="C")
