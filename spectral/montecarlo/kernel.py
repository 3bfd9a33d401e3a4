"""The compiled loops, over words that hold one bit of each of 64 samples.

They stand in one file because Numba renews a function's cache only when its own file changes, and
would miss a change in a function that it calls. Inner loops run over slices from index 0, since
an index that might be negative keeps them from vectorising.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from spectral.common.arrays import Integers
from spectral.common.extras import needs_extra

with needs_extra("montecarlo"):
    import numba

Words: TypeAlias = NDArray[np.uint64]
F = TypeVar("F", bound=Callable[..., Any])

STREAMS = 256
"""The number of random generators that run side by side."""
STRIP = 1024
"""So many right movers go through all layers together, to stay in the fastest cache."""

_EACH_BYTE = uint64(0x0101010101010101)


def compiled(function: F) -> F:
    """Compile on first use, to code that releases the GIL and is kept on disk if it can be."""
    try:
        return cast(F, numba.njit(function, nogil=True, cache=True))
    except RuntimeError:  # No folder for the cache is writable.
        return cast(F, numba.njit(function, nogil=True))


@compiled
def thin(words: Words, digits: Words, streams: Words) -> None:
    """Keep each set bit, independently, with the probability whose binary digits are given.

    Each bit tosses a coin until it shows heads, and if that takes k tosses it takes the k-th digit.
    A digit is a word of equal bits, and the last one repeats for ever. The rows of `streams` are
    the three state words of SFC64 generators, their common counter, and room for work.
    """
    a, b, c, counter, tossing = streams[0], streams[1], streams[2], streams[3], streams[4]
    for start in range(0, len(words), STREAMS):
        kept = words[start : start + STREAMS]
        for k in range(len(kept)):
            tossing[k] = kept[k]
        for place in range(len(digits) - 1):
            lost, count, anyone = ~digits[place], counter[0], uint64(0)
            counter[0] = count + uint64(1)
            for k in range(len(kept)):
                a_k, b_k, c_k, tossing_k = a[k], b[k], c[k], tossing[k]
                heads = a_k + b_k + count
                a[k] = b_k ^ (b_k >> uint64(11))
                b[k] = c_k + (c_k << uint64(3))
                c[k] = ((c_k << uint64(24)) | (c_k >> uint64(40))) + heads
                kept[k] &= ~(tossing_k & heads & lost)
                tossing[k] = tossing_k & ~heads
                anyone |= tossing_k & ~heads
            if not anyone:
                break
        lost = ~digits[-1]
        for k in range(len(kept)):
            kept[k] &= ~(tossing[k] & lost)


@compiled
def collide(
    planes: Words, first: int, shift: int, stride: int, layers: int, bounce: Words, streams: Words
) -> None:
    """Apply layers of gates to the four flat planes of a `Lattice`.

    In layer l, the right mover k ≥ `first` meets the left mover k + shift + l·stride, if there is
    one. Two that pass each other keep their places in the planes. Two particles that bounce, with
    the probability whose digits are `bounce`, exchange their signs.
    """
    size = planes.shape[1]
    always = len(bounce) == 1 and bounce[0] != 0
    turning = np.empty(STRIP, uint64)
    # A left mover meets the right movers from right to left, so the strips must go that way.
    for top in range(size, first, -STRIP):
        right = max(top - STRIP, first)
        for layer in range(layers):
            left = right + shift + layer * stride
            count = min(top - right, size - left)
            if count <= 0:
                break
            right_full, right_minus = planes[0, right:], planes[1, right:]
            left_full, left_minus = planes[2, left:], planes[3, left:]
            if always:
                for k in range(count):
                    right_k, left_k = right_minus[k], left_minus[k]
                    turn = right_full[k] & left_full[k] & (right_k ^ left_k)
                    right_minus[k], left_minus[k] = right_k ^ turn, left_k ^ turn
            else:
                for k in range(count):
                    turning[k] = right_full[k] & left_full[k] & (right_minus[k] ^ left_minus[k])
                thin(turning[:count], bounce, streams)
                for k in range(count):
                    right_minus[k] ^= turning[k]
                    left_minus[k] ^= turning[k]


@compiled
def count_in_rows(plane: Words, counts: Integers) -> None:
    """Put in `counts` the number of set bits in each row of the plane."""
    for row in range(len(plane)):
        words, total = plane[row], uint64(0)
        for k in range(len(words)):
            # LLVM knows this sum of neighbouring fields, and emits the CPU's own instruction.
            word = words[k]
            word -= (word >> uint64(1)) & uint64(0x5555555555555555)
            fours = uint64(0x3333333333333333)
            word = (word & fours) + ((word >> uint64(2)) & fours)
            word = (word + (word >> uint64(4))) & uint64(0x0F0F0F0F0F0F0F0F)
            total += (word * _EACH_BYTE) >> uint64(56)
        counts[row] = total


@compiled
def count_in_columns(plane: Words, counts: Integers) -> None:
    """Add to `counts` the number of rows of the plane in which each sample's bit is set."""
    rows, words = plane.shape
    column = np.empty(224, uint64)  # Whole vectors, and no more than a byte can count.
    for start in range(0, rows, len(column)):
        height = min(len(column), rows - start)
        for word in range(words):
            for k in range(height):
                column[k] = plane[start + k, word]
            for bit in range(8):
                total = uint64(0)
                for k in range(height):
                    total += (column[k] >> uint64(bit)) & _EACH_BYTE
                for byte in range(8):
                    count = (total >> uint64(8 * byte)) & uint64(255)
                    counts[64 * word + 8 * byte + bit] += np.int64(count)
