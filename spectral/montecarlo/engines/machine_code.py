"""From a table of integers to machine code, through a decision diagram and LLVM's instructions.

No source text is made on the way.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from spectral.montecarlo.engines.bits import WORD, WORDS_IN_A_CACHE_LINE
from spectral.montecarlo.engines.compiling import cgutils, intrinsic, ir, numba
from spectral.montecarlo.engines.kernels import STRIP

_CONSTANTS = 2
"""The signals are numbered: 0, 1, the inputs, and then the choices."""


class TruthTable(NamedTuple):
    """A function from the bits of a pair, and then of the coins, to the bits of a pair."""

    bits: int
    coins: int
    images: bytes
    occurs: int
    """Has bit i set if the input i can occur. The others may give anything."""


class _Choice(NamedTuple):
    """The signal `high` where the signal `switch` is set, and `low` elsewhere."""

    switch: int
    low: int
    high: int


class _Diagram(NamedTuple):
    choices: list[_Choice]
    outputs: list[int]


@lru_cache(maxsize=256)
def machine_code(table: TruthTable) -> Any:
    """A C function of (right, left, stride, coins, count), which applies the table to count words.

    The addresses `right` and `left` are those of each mover's first plane, and its next ones follow
    `stride` words apart. The planes of the coins are `STRIP` words apart.
    """
    diagram, signature = _decision_diagram(table), numba.void(*[numba.intp] * 5)

    @intrinsic  # type: ignore[untyped-decorator]
    def loops(_: Any, right: Any, left: Any, stride: Any, coins: Any, count: Any) -> Any:
        return signature, lambda context, builder, _, values: _emit(builder, table, diagram, values)

    def apply(right: int, left: int, stride: int, coins: int, count: int) -> None:
        loops(right, left, stride, coins, count)

    return numba.cfunc(signature)(apply)


def _decision_diagram(table: TruthTable) -> _Diagram:
    """Split on one input after another, until some signal already agrees wherever that matters.

    A Boolean function is an integer here, whose bit i is its value for the input i.
    """
    cases = range(len(table.images))
    functions, inputs = [0, 2 ** len(cases) - 1], range(table.bits + table.coins)
    functions += [sum((i >> bit & 1) << i for i in cases) for bit in inputs]
    choices: list[_Choice] = []

    def signal(wanted: int, matters: int, switch: int) -> int:
        for known, function in enumerate(functions):
            if not (function ^ wanted) & matters:
                return known
        is_set = functions[switch]
        low = signal(wanted, matters & ~is_set, switch + 1)
        high = signal(wanted, matters & is_set, switch + 1)
        for branch in (low, high):
            if not (functions[branch] ^ wanted) & matters:
                return branch
        choices.append(_Choice(switch, low, high))
        functions.append(functions[low] & ~is_set | functions[high] & is_set)
        return len(functions) - 1

    outputs = [sum((table.images[i] >> bit & 1) << i for i in cases) for bit in range(table.bits)]
    return _Diagram(choices, [signal(output, table.occurs, _CONSTANTS) for output in outputs])


def _emit(builder: Any, table: TruthTable, diagram: _Diagram, arguments: Any) -> None:
    """A loop over whole vectors of words, and one over the words that are left."""
    right, left, stride, coins, count = arguments
    word, number = ir.IntType(WORD), count.type

    def plane(address: Any, spacing: Any, index: int) -> Any:
        first = builder.inttoptr(address, word.as_pointer())
        return builder.gep(first, [builder.mul(spacing, number(index))])

    planes = [plane(mover, stride, i) for mover in (right, left) for i in range(table.bits // 2)]
    planes += [plane(coins, number(STRIP), i) for i in range(table.coins)]
    in_vectors = builder.and_(count, number(-WORDS_IN_A_CACHE_LINE))
    loops = (number(0), in_vectors, WORDS_IN_A_CACHE_LINE), (in_vectors, count, 1)
    for start, stop, width in loops:
        vector = ir.VectorType(word, width)
        with cgutils.for_range_slice(builder, start, stop, number(width)) as (k, _):
            places = [builder.bitcast(builder.gep(p, [k]), vector.as_pointer()) for p in planes]
            signals = [vector([0] * width), vector([-1] * width)]
            signals += [builder.load(place, align=WORD // 8) for place in places]
            for choice in diagram.choices:
                low, high = signals[choice.low], signals[choice.high]
                change = builder.and_(signals[choice.switch], builder.xor(low, high))
                signals.append(builder.xor(low, change))
            for bit, output in enumerate(diagram.outputs):
                if output != _CONSTANTS + bit:
                    builder.store(signals[output], places[bit], align=WORD // 8)
