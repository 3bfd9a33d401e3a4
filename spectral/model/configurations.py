"""Reading the configurations of a ring."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from spectral.common.arrays import MAX_RESULT_SIZE, Numbers, every, first, reals
from spectral.common.scalars import show
from spectral.model.site import Contents, Site

Configuration: TypeAlias = Numbers
"""An array of what the sites hold, a string such as ``"+0-0"``, or a list of such strings."""


def read_configuration(value: object, site: Site, name: str = "configuration") -> Contents:
    """A fresh array, with an even number of sites on its last axis."""
    if isinstance(value, str):
        contents = np.array(_parse(value, site, name), dtype=np.int8)
    elif isinstance(value, list | tuple) and value and all(_is_text(row, site) for row in value):
        contents = _read_numbers([_parse(text, site, name) for text in value], site, name)
    else:
        contents = _read_numbers(value, site, name)
    sites = contents.shape[-1]
    if sites == 0:
        raise ValueError(f"{name} is empty, and a ring has at least two sites: {_example(site)}")
    if sites % 2:
        raise ValueError(
            f"{name} has an odd number of sites, {sites}, and the gates of a layer pair them all: "
            "add or remove a site"
        )
    return contents


def _example(site: Site) -> str:
    if site.is_charged:
        return 'pass charges such as [1, 0, -1, 0] or "+0-0"'
    return 'pass digits such as [1, 0, 0, 1] or "1001"'


def _is_text(value: object, site: Site) -> bool:
    return isinstance(value, str) and len(value) > 1 and set(value) <= {*site.symbols, "−"}


def _parse(text: str, site: Site, name: str) -> list[int]:
    symbols = site.symbols
    contents = dict(zip(symbols, site.contents.tolist(), strict=True))
    try:
        return [contents[symbol] for symbol in text.replace("−", "-")]
    except KeyError as error:
        raise ValueError(
            f"{name} = {show(text)} holds {error}, and a site is written "
            f"{', '.join(symbols[:-1])} or {symbols[-1]}: {_example(site)}"
        ) from None


def _read_numbers(value: Any, site: Site, name: str) -> Contents:
    # Integers need no detour through doubles, which are eight times as large.
    is_plain = type(value) is np.ndarray and value.dtype.kind in "iu"
    numbers = value if is_plain and value.size <= MAX_RESULT_SIZE else reals(value, name)
    if numbers.ndim == 0:
        raise TypeError(
            f"{name} = {show(value)} is one number, and a ring has sites: {_example(site)}"
        )
    allowed = site.contents.tolist()
    valid = (numbers >= min(allowed)) & (numbers <= max(allowed))
    if not every(valid if is_plain else valid & (numbers % 1 == 0)):
        raise _foreign_content(first(numbers, ~np.isin(numbers, allowed)), site, name)
    return numbers.astype(np.int8, order="C")


def _foreign_content(culprit: object, site: Site, name: str) -> ValueError:
    if not site.is_charged:
        return ValueError(
            f"{name} holds {show(culprit)}, and a site of {site.local_dim} states holds a digit "
            f"from 0 to {site.local_dim - 1}: {_example(site)}"
        )
    remedy = "write a negative charge as -1, not as its digit 2" if culprit == 2 else _example(site)
    return ValueError(
        f"{name} holds a charge of {show(culprit)}, and a site holds 0, +1 or -1: {remedy}"
    )
