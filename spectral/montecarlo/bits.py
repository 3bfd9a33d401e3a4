"""Planes of bits, with a row for each cell and a bit for each sample: making and reading them."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Integers
from spectral.montecarlo import kernel
from spectral.montecarlo.kernel import Words

WORD = 64
DIGITS = 128
"""A probability is cut off after so many binary digits. No run could ever reach the last one."""

_ONES = 2**WORD - 1
_WORDS_IN_A_CACHE_LINE = 8


def aligned_zeros(*shape: int) -> Words:
    """Zeros that start on a cache line, so that no vector of them straddles two."""
    size = math.prod(shape)
    memory = np.zeros(size + _WORDS_IN_A_CACHE_LINE, np.uint64)
    start = -(memory.ctypes.data // memory.itemsize) % _WORDS_IN_A_CACHE_LINE
    return memory[start : start + size].reshape(shape)


def ones(samples: int) -> Words:
    """One row, with a set bit for each sample and none in the rest of the last word."""
    words = np.full(-(-samples // WORD), _ONES, np.uint64)
    words[-1] = _ONES >> (-samples % WORD)
    return words


def new_streams(seed: np.random.PCG64) -> Words:
    """The state of the kernel's random generators."""
    streams = aligned_zeros(5, kernel.STREAMS)
    streams[:3] = seed.random_raw((3, kernel.STREAMS))
    return streams


@lru_cache(maxsize=16)
def binary_digits(probability: Fraction) -> Words:
    """The digits after the point, as `kernel.thin` takes them. 1 is 0.111…"""
    if probability == 1:
        return np.array([_ONES], np.uint64)
    text = f"{math.floor(probability * 2**DIGITS):0{DIGITS}b}".rstrip("0") + "0"
    return np.array([_ONES * int(digit) for digit in text], np.uint64)


def count_in_rows(plane: Words) -> Integers:
    """For each row, the number of samples whose bit is set."""
    counts = np.empty(len(plane), np.int64)
    kernel.count_in_rows(plane, counts)
    return counts


def count_in_columns(plane: Words, samples: int) -> Integers:
    """For each sample, the number of rows in which its bit is set."""
    counts = np.zeros(WORD * plane.shape[1], np.int64)
    kernel.count_in_columns(plane, counts)
    return counts[:samples]


def unpack(plane: Words, samples: int) -> NDArray[np.int8]:
    """The bits as numbers, with a column for each sample."""
    octets = plane.astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=samples, bitorder="little").view(np.int8)
