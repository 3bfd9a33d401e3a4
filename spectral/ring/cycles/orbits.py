"""Following one configuration around its cycle."""

from __future__ import annotations

import math

import numpy as np

from spectral.common.memory import MAX_BYTES, check_memory, read_max_bytes
from spectral.common.scalars import Number, show_limit
from spectral.model.configurations import Configuration, read_configuration
from spectral.model.gate import HARD_CORE, Gates, Layers
from spectral.model.site import Contents
from spectral.ring.cycles.counts import read_reversible
from spectral.ring.cycles.leaps import find_period

MAX_PERIOD = 10**6

_SMALL_RING = 64  # Up to so many sites a step costs less than a call of NumPy.
_FIRST_STEPS, _FIRST_UPDATES = 100, 2**22  # About the cost of preparing to leap.


def orbit(
    configuration: Configuration, *, gate: Gates | None = None, max_bytes: Number = MAX_BYTES
) -> Contents:
    """The configurations of one cycle of a permutation gate, in order from the given one.

    The result has a row for each step, so its length is the period. That is at most
    n²/2 for the hard core, but may be near d^n for another gate. The limit is a period of 10^6, or
    one whose rows fill half of `max_bytes`. The hard core's period is known in advance. That of
    another gate takes a search, which gives up after a second or two, or a few for d > 6.

    Examples
    --------
    >>> from spectral import ring
    >>> print(ring.orbit("+000"))
    [[1 0 0 0]
     [0 0 1 0]]
    """
    layers = read_reversible(gate)
    start = read_configuration(configuration, layers.site)
    if start.ndim > 1:
        raise ValueError(
            f"configuration has the shape {start.shape}, and each ring has its own period: "
            "call once for each configuration"
        )
    fitting = read_max_bytes(max_bytes) // (2 * len(start))
    longest = min(MAX_PERIOD, fitting)
    at_least = _hard_core_period(start) if layers == HARD_CORE else 1
    if at_least <= longest and (cycle := _search(start, layers, longest)) is not None:
        return cycle
    period = max(at_least, longest + 1)
    remedy = "use a smaller ring, or spectral.history for a part of the orbit"
    if period <= MAX_PERIOD:
        what = f"an orbit of {len(start)} sites and at least {period} steps"
        check_memory(2 * period * len(start), max_bytes, what, remedy)
    raise ValueError(
        f"configuration does not come back within the limit of {show_limit(MAX_PERIOD)} steps: "
        + remedy
    )


def _hard_core_period(start: Contents) -> int:
    """Each time that the pattern of vacancies is back, the word of charges has turned."""
    full = start != 0
    g = _shortest_period((2 * full[0::2] + full[1::2]).astype(np.int8))
    turn = int(np.count_nonzero(full[0 : 2 * g : 2]) - np.count_nonzero(full[1 : 2 * g : 2]))
    word = _shortest_period(start[full]) if full.any() else 1
    return g * word // math.gcd(word, turn)


def _shortest_period(circle: Contents) -> int:
    letters = circle.tobytes()
    return (2 * letters).find(letters, 1)


def _search(start: Contents, layers: Layers, longest: int) -> Contents | None:
    """The cycle, if it is no longer than this. A long one is measured before it is listed."""
    first_steps = max(_FIRST_STEPS, _FIRST_UPDATES // len(start))
    if longest <= first_steps or len(start) <= _SMALL_RING or layers == HARD_CORE:
        return _follow(start, layers, longest)
    if (cycle := _follow(start, layers, first_steps)) is not None:
        return cycle
    period = find_period(start, layers, longest)
    return None if period is None else _follow(start, layers, period)


def _follow(start: Contents, layers: Layers, steps: int) -> Contents | None:
    """The cycle, if it closes within so many steps.

    A site is a hexadecimal digit, so that a byte is a pair and a layer is one `bytes.translate`.
    On a small ring that takes a tenth of the time of any step made of NumPy calls.
    """
    site = layers.site
    pairs = np.add.outer(16 * np.arange(site.local_dim), range(site.local_dim)).astype(np.uint8)
    within, across = (
        bytes.maketrans(pairs.tobytes(), pairs.take(gate.images or ()).tobytes()) for gate in layers
    )
    digits = site.to_digits(start).view(np.uint8)
    first = cells = (16 * digits[0::2] + digits[1::2]).tobytes()
    rows = bytearray()
    for _ in range(steps):
        rows += cells
        sites = cells.translate(within).hex()
        sites = bytes.fromhex(sites[1:] + sites[0]).translate(across).hex()
        cells = bytes.fromhex(sites[-1] + sites[:-1])
        if cells == first:
            break
    else:
        return None
    cycle = np.empty((len(rows), 2), np.int8)
    for side, values in enumerate(np.meshgrid(site.contents, site.contents, indexing="ij")):
        table = bytes.maketrans(pairs.tobytes(), values.tobytes())
        cycle[:, side] = np.frombuffer(rows.translate(table), np.int8)
    return cycle.reshape(-1, len(start))
