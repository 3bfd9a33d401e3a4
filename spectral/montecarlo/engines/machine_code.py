"""From a table of integers to machine code, through LLVM's instructions and no source text."""

from __future__ import annotations

from functools import lru_cache, reduce
from typing import Any, NamedTuple

from spectral.montecarlo.engines.bits import WORD, WORDS_IN_A_CACHE_LINE
from spectral.montecarlo.engines.compiling import cgutils, intrinsic, ir, numba
from spectral.montecarlo.engines.decision_diagram import (
    FIRST_INPUT,
    Diagram,
    TruthTable,
    decision_diagram,
)
from spectral.montecarlo.engines.kernels import STREAMS

_ALIGNMENT = WORD // 8


class _Arguments(NamedTuple):
    """What the machine code takes, all as integers."""

    right: Any
    """The address of the right movers' first plane. The next ones follow `stride` words apart."""
    left: Any
    stride: Any
    words: Any
    """How many words of each plane meet."""
    thresholds: Any
    """The address of their binary digits: for each coin, `places` words of equal bits."""
    places: Any
    streams: Any


@lru_cache(maxsize=256)
def machine_code(table: TruthTable) -> Any:
    """A C function of `_Arguments`, which applies the table in place."""
    diagram = decision_diagram(table)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arguments = _Arguments(*cgutils.unpack_tuple(builder, values[0]))
        number = arguments.words.type
        in_vectors = builder.and_(arguments.words, number(-WORDS_IN_A_CACHE_LINE))
        _Loop(builder, arguments, WORDS_IN_A_CACHE_LINE).emit(table, diagram, number(0), in_vectors)
        _Loop(builder, arguments, 1).emit(table, diagram, in_vectors, arguments.words)

    @intrinsic  # type: ignore[untyped-decorator]
    def loops(_: Any, arguments: Any) -> Any:
        return numba.void(arguments), emit

    def apply(a: int, b: int, c: int, d: int, e: int, f: int, g: int) -> None:
        loops((a, b, c, d, e, f, g))

    return numba.cfunc(numba.void(*[numba.intp] * len(_Arguments._fields)))(apply)


class _Loop:
    """Writes the loop that takes so many words at a time."""

    def __init__(self, builder: Any, arguments: _Arguments, width: int) -> None:
        self.builder, self.arguments, self.width = builder, arguments, width
        self.number, self.vector = arguments.words.type, ir.VectorType(ir.IntType(WORD), width)

    def emit(self, table: TruthTable, diagram: Diagram, start: Any, stop: Any) -> None:
        build, given = self.builder, self.arguments
        homes = [self.word(given.streams, self.number(STREAMS), row) for row in range(4)]
        *state_homes, counter_home = homes
        # In variables of its own, the generator stays in registers.
        state = [self.variable(self.load(home)) for home in state_homes]
        counter = self.variable(self.spread(build.load(counter_home)))
        with cgutils.for_range_slice(build, start, stop, self.number(self.width)) as (k, _):
            planes = [
                build.gep(self.word(mover, given.stride, bit), [k])
                for mover in (given.right, given.left)
                for bit in range(table.bits // 2)
            ]
            signals = [self.constant(0), self.constant(-1), *map(self.load, planes)]
            if table.coins:
                signals += self.toss(table.coins, [*state, counter])
            for choice in diagram.choices:
                low, high = signals[choice.low], signals[choice.high]
                change = build.and_(signals[choice.switch], build.xor(low, high))
                signals.append(build.xor(low, change))
            for bit, output in enumerate(diagram.outputs):
                if output != FIRST_INPUT + bit:
                    self.store(signals[output], planes[bit])
        for variable, home in zip(state, state_homes, strict=True):
            self.store(build.load(variable), home)
        build.store(build.extract_element(build.load(counter), self.number(0)), counter_home)

    def toss(self, coins: int, generator: list[Any]) -> list[Any]:
        """Whether each sample's uniform number is below each threshold.

        Its binary digits are drawn until every number has differed from every threshold.
        """
        build, given = self.builder, self.arguments
        ties = [self.variable(self.constant(-1)) for _ in range(coins)]
        belows = [self.variable(self.constant(0)) for _ in range(coins)]
        with cgutils.for_range(build, given.places) as loop:
            random = self.random_word(generator)
            for coin, (tie, below) in enumerate(zip(ties, belows, strict=True)):
                row = self.word(given.thresholds, given.places, coin)
                digit = self.spread(build.load(build.gep(row, [loop.index])))
                parting = build.and_(build.load(tie), build.xor(random, digit))
                build.store(build.or_(build.load(below), build.and_(parting, digit)), below)
                build.store(build.xor(build.load(tie), parting), tie)
            tied = reduce(build.or_, map(build.load, ties))
            flags = build.icmp_unsigned("!=", tied, self.constant(0))
            with build.if_then(
                cgutils.is_null(build, build.bitcast(flags, ir.IntType(self.width)))
            ):
                loop.do_break()
        return list(map(build.load, belows))

    def random_word(self, generator: list[Any]) -> Any:
        """One step of SFC64, as in `kernels`."""
        build, constant = self.builder, self.constant
        a, b, c, count = map(build.load, generator)
        word = build.add(build.add(a, b), count)
        rotated = build.or_(build.shl(c, constant(24)), build.lshr(c, constant(40)))
        state = (
            build.xor(b, build.lshr(b, constant(11))),
            build.add(c, build.shl(c, constant(3))),
            build.add(rotated, word),
            build.add(count, constant(1)),
        )
        for value, variable in zip(state, generator, strict=True):
            build.store(value, variable)
        return word

    def word(self, address: Any, stride: Any, row: int) -> Any:
        """A pointer to the first word of a row."""
        first = self.builder.inttoptr(address, self.vector.element.as_pointer())
        return self.builder.gep(first, [self.builder.mul(stride, self.number(row))])

    def load(self, word: Any) -> Any:
        vector = self.builder.bitcast(word, self.vector.as_pointer())
        return self.builder.load(vector, align=_ALIGNMENT)

    def store(self, value: Any, word: Any) -> None:
        vector = self.builder.bitcast(word, self.vector.as_pointer())
        self.builder.store(value, vector, align=_ALIGNMENT)

    def constant(self, value: int) -> Any:
        return self.vector([value] * self.width)

    def spread(self, word: Any) -> Any:
        """The vector with this word in every lane."""
        first = self.builder.insert_element(self.constant(0), word, self.number(0))
        lanes = ir.VectorType(ir.IntType(32), self.width)([0] * self.width)
        return self.builder.shuffle_vector(first, first, lanes)

    def variable(self, value: Any) -> Any:
        return cgutils.alloca_once_value(self.builder, value)
