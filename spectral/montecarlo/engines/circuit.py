"""Gates that need few coins, as Boolean functions of the bits of a pair and of the coins."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from spectral.model.gate import Gate, Layers
from spectral.montecarlo.engines import kernels
from spectral.montecarlo.engines.bits import (
    DIGITS,
    Words,
    binary_digits,
    chances_to_go_on,
    plane_count,
)
from spectral.montecarlo.engines.machine_code import TruthTable, machine_code
from spectral.montecarlo.engines.moves import Move, moves

MAX_INPUTS = 10
"""Past so many bits and coins, a table is about as fast."""


class Coin(NamedTuple):
    """A pair makes its likeliest move, unless a coin sends it on to the next, and so on.

    Pairs share a coin if they toss with the same chance at the same turn.
    """

    turn: int
    chance: Fraction


def suits_a_circuit(gate: Gate) -> bool:
    """Whether the gate needs few enough coins."""
    room = MAX_INPUTS - 2 * plane_count(gate.local_dim)
    return np.count_nonzero(gate.matrix, axis=1).max() <= room + 1 and len(_coins(gate)) <= room


class CircuitEngine:
    """Each operation serves 64 samples a word. The code is made where it is first needed."""

    def __init__(self, layers: Layers) -> None:
        self.local_dim = layers.site.local_dim
        coins = [_coins(gate) for gate in layers]
        self._tables = list(map(_truth_table, layers, coins))
        most = max(map(len, coins))
        self.gate_work = 4 ** plane_count(self.local_dim) // 4 + 20 * most
        self._digits = np.zeros((len(layers), most, DIGITS + 1), np.uint64)
        self._lengths = np.zeros((len(layers), most), np.int64)
        for layer, layer_coins in enumerate(coins):
            for index, coin in enumerate(layer_coins):
                digits = binary_digits(coin.chance)
                self._digits[layer, index, : len(digits)] = digits
                self._lengths[layer, index] = len(digits)

    def collide(self, planes: Words, meetings: kernels.Meetings, streams: Words) -> None:
        functions = [machine_code(table) for table in self._tables]
        addresses = np.array([function.address for function in functions], np.int64)
        kernels.collide_circuits(planes, meetings, addresses, self._digits, self._lengths, streams)


def _tosses(row: list[Move]) -> list[Coin]:
    chances = chances_to_go_on([Fraction(move.chance) for move in row])
    return [Coin(turn, chance) for turn, chance in enumerate(chances)]


def _coins(gate: Gate) -> list[Coin]:
    return sorted({coin for row in moves(gate).values() for coin in _tosses(row)})


def _truth_table(gate: Gate, coins: list[Coin]) -> TruthTable:
    bits = 2 * plane_count(gate.local_dim)
    images, occurs = bytearray(2 ** (bits + len(coins))), 0
    for pair, row in moves(gate).items():
        tosses = [coins.index(coin) for coin in _tosses(row)]
        for heads in range(2 ** len(coins)):
            turn = next((turn for turn, coin in enumerate(tosses) if not heads >> coin & 1), -1)
            inputs = pair | heads << bits
            images[inputs] = row[turn].pair
            occurs |= 1 << inputs
    return TruthTable(bits, len(coins), bytes(images), occurs)
