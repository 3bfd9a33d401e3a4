"""The period of a configuration, found by leaping several steps at once.

A diamond of m×m gates acts on 2m sites, and is one look-up in a table. Diamonds tile space and time
as gates do, and two layers of them make m steps. They end on a zigzag through time, and not on a
row. But that zigzag fixes the configuration, and so has its period.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from spectral.model.automaton import history
from spectral.model.gate import Layers
from spectral.model.site import Contents

_TABLE_BITS = 16

Table = NDArray[np.uint16]


def find_period(start: Contents, layers: Layers, longest: int) -> int | None:
    """The period, or None if it is past `longest`. It must be known to be over 8."""
    site = layers.site
    m = int(_TABLE_BITS / math.log2(site.local_dim**2))
    copies = 2 * m // math.gcd(2 * m, len(start))  # So many turns of the ring hold whole diamonds.
    first_rows = site.to_digits(history(start, m - 1, gate=layers, max_bytes=m * len(start)))
    zigzags = [_zigzag(np.tile(row, copies), layers, m) for row in first_rows]
    times = {zigzag.tobytes(): t for t, zigzag in enumerate(zigzags)}

    (left, right), (next_left, next_right) = (_tables(layers, m, middle) for middle in (m, 2 * m))
    diamonds, places = zigzags[0], np.arange(len(zigzags[0]))
    following, preceding = np.roll(places, -1), np.roll(places, 1)
    for t in range(m, longest + m, m):
        diamonds = right.take(diamonds) + left.take(diamonds).take(following)
        diamonds = next_right.take(diamonds).take(preceding) + next_left.take(diamonds)
        if (earlier := times.get(diamonds.tobytes())) is not None:
            return t - earlier if t - earlier <= longest else None
    return None


def _zigzag(digits: Contents, layers: Layers, m: int) -> Table:
    """What enters the first whole diamonds, after the upper halves of those that time 0 cuts."""
    sites = digits.reshape(-1, 2 * m).T.astype(np.uint8)
    _apply_diamond(sites, layers, middle=0, lowest=0)
    entering = np.vstack([sites[m:], np.roll(sites[:m], -1, axis=1)])
    return _number(entering, layers.site.local_dim)


def _tables(layers: Layers, m: int, middle: int) -> tuple[Table, Table]:
    """What leaves a diamond to the left and to the right, as parts of the next ones' numbers."""
    d = layers.site.local_dim
    sites = np.indices((d,) * (2 * m), dtype=np.uint8).reshape(2 * m, -1)
    _apply_diamond(sites, layers, middle=middle, lowest=1 - m)
    return _number(sites[:m], d), _number(sites[m:], d) * np.uint16(d**m)


def _apply_diamond(sites: NDArray[np.uint8], layers: Layers, *, middle: int, lowest: int) -> None:
    """Change the rows in place. Its widest layer is at the time `middle`, in half steps."""
    d = layers.site.local_dim
    for height in range(lowest, len(sites) // 2):
        part = sites[abs(height) : len(sites) - abs(height)]
        images = np.array(layers[(middle + height) % 2].images, dtype=np.uint8)
        part[0::2], part[1::2] = np.divmod(images.take(d * part[0::2] + part[1::2]), d)


def _number(sites: NDArray[np.uint8], d: int) -> Table:
    return np.asarray(np.ravel_multi_index(tuple(sites), (d,) * len(sites)), dtype=np.uint16)
