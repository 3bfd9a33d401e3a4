"""The rule that acts on two neighbouring sites, and the two layers of a step."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from spectral.common.arrays import Floats, Numbers, floats, whole_numbers
from spectral.common.scalars import Number, is_sequence, show
from spectral.common.underflow import ignoring_underflow
from spectral.model.hard_core.parameters import scalar_probability
from spectral.model.site import (
    CHARGED,
    MAX_LOCAL_DIM,
    MIN_LOCAL_DIM,
    Site,
    common_site,
    read_site,
)

ROUNDING = 1e-12
"""How far sums and products of probabilities may differ, relatively, and still count as equal."""

_PAIR_COUNTS = {d * d for d in range(MIN_LOCAL_DIM, MAX_LOCAL_DIM + 1)}
_SWAP = (0, 3, 6, 1, 4, 7, 2, 5, 8)
_OPPOSITE_CHARGES = (5, 7)  # The pairs +- and -+.


@dataclass(frozen=True, init=False, repr=False)
class Gate:
    """A rule for two neighbouring sites of d states each: a d²×d² stochastic matrix.

    Gates are immutable. They compare by value, and can be hashed and pickled. Wherever a function
    takes ``gate=``, a pair ``(within, across)`` gives each layer a gate of its own.

    Parameters
    ----------
    matrix : array_like, shape (d², d²)
        The chance to go from the row's pair to the column's pair, for d from 2 to 16. A pair has
        the index d·digit(left) + digit(right). For d = 3 the digits 0, 1, 2 are the charges
        0, +, −, so the order is ``00 0+ 0- +0 ++ +- -0 -+ --``. Each row must sum to 1 within
        1e-12.

    Examples
    --------
    >>> import spectral
    >>> spectral.Gate.hard_core().images
    (0, 3, 6, 1, 4, 5, 2, 7, 8)
    >>> print(spectral.Gate.hard_core(0.25).matrix[5])
    [0.   0.   0.   0.   0.   0.75 0.   0.25 0.  ]
    """

    images: tuple[int, ...] | None
    """The pair that each pair becomes, or None unless the gate is a permutation."""
    _entries: bytes | None
    """The matrix, if the images do not give it."""

    def __init__(self, matrix: Numbers) -> None:
        chances = _read_stochastic_matrix(matrix)
        rows, columns = np.nonzero(chances)
        if len(rows) == len(set(columns)) == len(chances):
            self._hold(tuple(columns.tolist()), None)
        else:
            self._hold(None, (chances + 0.0).tobytes())  # Adding 0.0 turns -0.0 into 0.0.

    def _hold(self, images: tuple[int, ...] | None, entries: bytes | None) -> None:
        object.__setattr__(self, "images", images)
        object.__setattr__(self, "_entries", entries)

    @classmethod
    def hard_core(cls, tunnelling: Number = 0) -> Gate:
        """The paper's gate. It swaps a pair with an empty site, and others with this chance."""
        chance = scalar_probability(tunnelling, "tunnelling")
        matrix = np.eye(9)[list(_SWAP)]
        for pair in _OPPOSITE_CHARGES:
            matrix[pair, pair], matrix[pair, _SWAP[pair]] = float(1 - chance), float(chance)
        return cls(matrix)

    @classmethod
    def from_permutation(cls, images: Numbers) -> Gate:
        """The reversible gate that turns the pair i into the pair ``images[i]``.

        The d² images may be one string, such as ``"0 2 1 3"``.
        """
        gate = object.__new__(cls)
        gate._hold(_read_permutation(images), None)
        return gate

    @classmethod
    def from_function(cls, rule: Callable[[int, int], Any], local_dim: Number = 3) -> Gate:
        """The gate that does ``rule(left, right)`` to a pair of sites.

        The rule gets what configurations hold: the charges 0, 1, −1 if `local_dim` is 3, and the
        digits 0 … d−1 otherwise. It returns the new pair, or a dict of pairs and their chances.
        A dict keeps only the last of two equal keys, so treat ``left == right`` apart.

        >>> import spectral
        >>> spectral.Gate.from_function(lambda a, b: (b, a), local_dim=2)
        Gate.from_permutation((0, 2, 1, 3))
        >>> def exchange(a, b):
        ...     return (a, b) if a == b else {(b, a): 0.25, (a, b): 0.75}
        >>> print(spectral.Gate.from_function(exchange, local_dim=2).matrix[1])
        [0.   0.75 0.25 0.  ]
        """
        if not callable(rule):
            raise TypeError(
                f"rule = {show(rule)} must be a function of two sites, such as lambda a, b: (b, a)"
            )
        site = read_site(local_dim)
        pairs = list(product(site.contents.tolist(), repeat=2))
        indices = {pair: index for index, pair in enumerate(pairs)}
        return cls([_row_of_rule(rule, pair, indices) for pair in pairs])

    @property
    def local_dim(self) -> int:
        """The number d of states of a site."""
        return math.isqrt(len(self.images) if self.images else len(self.matrix))

    @property
    def matrix(self) -> Floats:
        """The d²×d² matrix, read-only: the row is the pair before and the column the pair after."""
        images = self.images or ()
        entries = np.frombuffer(self._entries or np.eye(len(images))[list(images)].tobytes())
        return entries.reshape(math.isqrt(len(entries)), -1)

    @ignoring_underflow
    def satisfies_yang_baxter(self) -> bool:
        """Whether U₁₂U₂₃U₁₂ = U₂₃U₁₂U₂₃ on three sites.

        The answer is exact for a permutation. Otherwise the entries of the two sides must agree
        to 12 significant digits.
        """
        if self.images is not None:
            return _permutation_braids(self.images, self.local_dim)
        return _matrix_braids(self.matrix, self.local_dim)

    def __repr__(self) -> str:
        if self.local_dim == CHARGED.local_dim:
            tunnelling = float(self.matrix[_OPPOSITE_CHARGES])
            if tunnelling <= 1 and self == Gate.hard_core(tunnelling):
                return f"Gate.hard_core({show(tunnelling) if tunnelling else ''})"
        if self.images is not None:
            return f"Gate.from_permutation({self.images})"
        return f"Gate({self.matrix.tolist()})"


Gates: TypeAlias = Gate | tuple[Gate, Gate]
"""One gate for both layers, or the pair (within, across)."""


class Layers(NamedTuple):
    """The gates of a step, in the order in which they act."""

    within: Gate
    across: Gate

    @property
    def site(self) -> Site:
        return Site(self.within.local_dim)

    @property
    def is_reversible(self) -> bool:
        """Whether both gates are permutations."""
        return self.within.images is not None and self.across.images is not None

    @property
    def smallest_chance(self) -> float:
        """Of a move that can occur."""
        return float(min(gate.matrix[gate.matrix > 0].min() for gate in self))

    @property
    def as_argument(self) -> Gates:
        """What a user would pass as ``gate=``."""
        return self.within if self.within == self.across else (self.within, self.across)


def read_layers(gate: object) -> Layers:
    """The caller's gate or pair, which is the hard core if there is none."""
    if gate is None:
        return HARD_CORE
    if isinstance(gate, Gate):
        return Layers(gate, gate)
    is_pair = isinstance(gate, tuple | list) and len(gate) == 2
    if not (is_pair and all(isinstance(part, Gate) for part in gate)):  # type: ignore[attr-defined]
        raise TypeError(
            f"gate = {show(gate)} must be a Gate, or a pair (within, across) of them: make one "
            "with Gate(matrix), Gate.from_permutation(images), Gate.from_function(rule) or "
            "Gate.hard_core(tunnelling)"
        )
    layers = Layers(*gate)  # type: ignore[misc]
    common_site(**{f"gate[{i}]": Site(part.local_dim) for i, part in enumerate(layers)})
    return layers


def _read_stochastic_matrix(value: object) -> Floats:
    matrix = floats(value, "matrix")
    if matrix.ndim != 2 or len(matrix) != len(matrix.T) or len(matrix) not in _PAIR_COUNTS:
        raise ValueError(
            f"matrix has the shape {matrix.shape}, and a gate has a row and a column for each pair "
            f"of states: pass a d²×d² matrix for d from {MIN_LOCAL_DIM} to {MAX_LOCAL_DIM}, such "
            "as 9×9, or use Gate.from_permutation for a list of images"
        )
    for row, column in np.argwhere((matrix < 0) | (matrix > 1 + ROUNDING)):
        raise ValueError(
            f"matrix[{row}, {column}] = {show(matrix[row, column])} is a probability: "
            "pass entries from 0 to 1"
        )
    sums = matrix.sum(axis=1)
    for row in np.flatnonzero(abs(sums - 1) > ROUNDING):
        transposed = np.allclose(matrix.sum(axis=0), 1, rtol=0, atol=ROUNDING)
        raise ValueError(
            f"row {row} of matrix sums to {show(sums[row])}, and must sum to 1, since it holds the "
            f"chances of all that the pair {Site(math.isqrt(len(matrix))).pair_name(int(row))} can "
            "become: "
            + ("pass the transpose" if transposed else "divide each row by its sum, in doubles")
        )
    return matrix


def _read_permutation(value: object) -> tuple[int, ...]:
    if isinstance(value, str):
        words = re.split(r"[\s,]+", value.strip().strip("()[]").strip())
        words = list(words[0]) if len(words) == 1 else words
        is_plain = all(re.fullmatch(r"[0-9]{1,3}", word) for word in words)
        images = tuple(map(int, words)) if is_plain else ()
    elif isinstance(value, tuple | list) and set(map(type, value)) == {int}:
        images = tuple(value)  # A survey makes tens of thousands of gates.
    else:
        numbers = whole_numbers(value, "images")
        fits = numbers.ndim == 1 and len(numbers) in _PAIR_COUNTS
        images = tuple(map(int, numbers)) if fits else ()
    if len(images) not in _PAIR_COUNTS or sorted(images) != list(range(len(images))):
        raise ValueError(
            f"images = {show(value)} is no permutation of the d² pairs: list each of 0 to d²−1 "
            "once, which is 0 to 8 for three states, or use Gate(matrix) for a rule that is not "
            "reversible"
        )
    return images


def _row_of_rule(
    rule: Callable[[int, int], Any], pair: tuple[int, ...], indices: dict[tuple[int, ...], int]
) -> Floats:
    """The chances of all that the rule makes of one pair."""
    result = rule(*pair)
    call = f"rule{pair}"
    outcomes = list(result.items()) if isinstance(result, Mapping) else [(result, 1)]
    row = np.zeros(len(indices))
    for outcome, chance in outcomes:
        is_pair = is_sequence(outcome) and len(outcome) == 2 and not any(map(is_sequence, outcome))
        if not is_pair or tuple(outcome) not in indices:
            contents = sorted({left for left, _ in indices})
            raise ValueError(
                f"{call} gives {show(outcome)}, and a site of local_dim = {len(contents)} states "
                f"holds one of {contents}: return a pair of those, or a dict of pairs and chances"
            )
        row[indices[tuple(outcome)]] += float(scalar_probability(chance, f"a chance of {call}"))
    if abs(row.sum() - 1) > ROUNDING:
        raise ValueError(
            f"the chances of {call} sum to {show(row.sum())}: make them sum to 1. A dict keeps "
            "only the last of two equal keys, such as (a, b) and (b, a) where a == b"
        )
    return row


def _permutation_braids(images: tuple[int, ...], local_dim: int) -> bool:
    def gate(left: int, right: int) -> tuple[int, int]:
        return divmod(images[local_dim * left + right], local_dim)

    for a, b, c in product(range(local_dim), repeat=3):
        x, y, z = a, b, c
        a, b = gate(a, b)
        b, c = gate(b, c)
        a, b = gate(a, b)
        y, z = gate(y, z)
        x, y = gate(x, y)
        y, z = gate(y, z)
        if (a, b, c) != (x, y, z):
            return False
    return True


def _matrix_braids(matrix: Floats, local_dim: int) -> bool:
    pairs = len(matrix)

    def left(columns: Floats) -> Floats:
        return (matrix @ columns.reshape(pairs, -1)).ravel()

    def right(columns: Floats) -> Floats:
        return (matrix @ columns.reshape(local_dim, pairs, -1)).ravel()

    # All d³ columns at once would take 128 MiB an array for d = 16.
    parts = (np.eye(local_dim * pairs, pairs, -pairs * digit) for digit in range(local_dim))
    return all(
        np.allclose(left(right(left(part))), right(left(right(part))), rtol=ROUNDING, atol=0)
        for part in parts
    )


HARD_CORE = Layers(Gate.hard_core(), Gate.hard_core())
