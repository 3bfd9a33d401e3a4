"""The strings of one-site functions in which local observables are expanded.

A string is a product of the letters 0, 1 and 2 on neighbouring sites. Its first letter that is
not 0 stands on the left site of a cell or on the right one: that is its `start`, 0 or 1.
Coefficients are ordered by `start`, and then by the letters as the digits of a number.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from spectral.common.arrays import Floats, Integers

# The paper's [0], [1] and [2] at ρ = 2/3, on an empty site, a + and a −.
_LETTERS = np.array([[1.0, 1.0, 1.0], [0.0, 1.0, -1.0], [2.0, -1.0, -1.0]])


def dimension(support: int) -> int:
    """The number of strings that start in one cell and span at most `support` sites."""
    return int(4 * 3 ** (support - 1))


def letters(site: int, start: int, support: int) -> tuple[int, ...]:
    """The letters that a site may hold, in the strings that begin at `start`."""
    if site == start:
        return (1, 2)
    return (0, 1, 2) if start < site < start + support else (0,)


def labels(support: int) -> Iterator[str]:
    """The letters of each string, from the cell's left site to the last that is not 0."""
    for start in (0, 1):
        choices = (map(str, letters(site, start, support)) for site in range(support + 1))
        yield from ("".join(string).rstrip("0") for string in itertools.product(*choices))


def spans(support: int) -> Integers:
    """The number of sites from each string's first letter that is not 0 to its last."""
    sites = np.full(dimension(support), support, np.int64)
    for zeros in range(1, support):
        sites[:: 3**zeros] -= 1
    return sites


def cell_sum(observable: Floats, support: int) -> Floats:
    """The coefficients of a one-site observable, less its mean, summed over a cell."""
    coefficients = np.zeros((2, 2, 3 ** (support - 1)))
    overlaps = _LETTERS[1:] @ observable
    coefficients[:, :, 0] = overlaps / np.sqrt(3 * np.sum(_LETTERS[1:] ** 2, axis=1))
    return coefficients.ravel()


def gate_on_letters(matrices: Floats) -> Floats:
    """What gates of shape (…, 9, 9) do to the coefficients of the nine pairs of letters."""
    pairs = np.kron(_LETTERS, _LETTERS)
    squares = np.sum(pairs**2, axis=1)
    # Normalising last keeps the zeros of a permutation exact.
    gates: Floats = pairs @ matrices @ pairs.T / np.sqrt(np.outer(squares, squares))
    return gates
