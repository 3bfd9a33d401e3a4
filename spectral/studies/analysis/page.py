"""An analysis as one page of text."""

from __future__ import annotations

import cmath
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from spectral.bloch.block_tridiagonal import BlockTridiagonal
from spectral.common.arrays import Complexes, Floats
from spectral.model.gate import Gate, read_layers
from spectral.model.site import Site
from spectral.studies.analysis.closure import Closure
from spectral.studies.analysis.trends import Trend
from spectral.studies.analysis.undamped import LONGEST_PERIOD, Oscillation
from spectral.studies.analysis.verdict import verdict
from spectral.studies.analysis.wording import (
    angle,
    exact_number,
    listed,
    number,
    numbered,
    with_error,
)

if TYPE_CHECKING:
    from spectral.studies.analysis.report import Analysis

WIDTH = 100
_MOST_ROWS = 10
"""Of a list or a matrix. The attributes of the analysis have the rest."""


def page(found: Analysis) -> str:
    sections = {
        "What is it?": _rule(found),
        "What does it conserve?": _conserved(found),
        "How does each mode move?  (v in cells per step, 𝒟 in sites² per step)": _modes(found),
        "How fast does the rest relax?  (the leading resonances at k = 0)": _decay(found),
        "Is it solved?": _closure(found.closure),
        "Notes": _bullets(found.notes),
        "Verdict": _bullets(verdict(found)),
    }
    bodies = {title: [f"  {line}" for line in lines] for title, lines in sections.items()}
    return "\n\n".join("\n".join([title, *body]) for title, body in bodies.items() if body)


def _wrapped(text: str, indent: str = "") -> list[str]:
    """Lines that never break inside a formula."""
    for sign in "=≠±":
        text = text.replace(f" {sign} ", f"\0{sign}\0")
    lines = textwrap.wrap(text, WIDTH - 4, subsequent_indent=indent, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _bullets(paragraphs: Iterable[str]) -> list[str]:
    return [line for paragraph in paragraphs for line in _wrapped(f"- {paragraph}", "  ")]


def _table(rows: Sequence[Sequence[object]]) -> list[str]:
    """The first column holds the names of the rows."""
    names, *columns = ([str(entry) for entry in column] for column in zip(*rows, strict=True))
    padded = [[name.ljust(max(map(len, names))) for name in names]]
    padded += [[entry.rjust(max(map(len, column))) for entry in column] for column in columns]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _shortened(text: str, lines: int = 2) -> list[str]:
    whole = _wrapped(text, "     ")
    if len(whole) <= lines:
        return whole
    return [*whole[: lines - 1], f"{whole[lines - 1]} …"]


def _rule(found: Analysis) -> Iterator[str]:
    layers, state = read_layers(found.gate), found.state
    names = ["Gate within cells", "Gate across cells"] if len(set(layers)) > 1 else ["Gate"]
    for name, gate in zip(names, layers, strict=False):
        is_certain = bool((gate.matrix.max(axis=1) == 1).all())
        kind = "reversible" if gate.images else "not reversible" if is_certain else "stochastic"
        braids = "satisfied" if gate.satisfies_yang_baxter() else "not satisfied"
        yield f"{name}: {kind}, on {gate.local_dim} states."
        yield f"Yang–Baxter equation, with no spectral parameter: {braids}."
        yield from _shortened(f"Moves: {', '.join(_moves(gate)) or 'none'}", 3)
    even, odd = (", ".join(map(exact_number, law)) for law in (state.even, state.odd))
    chances = even if even == odd else f"{even} on even sites, and {odd} on odd ones"
    yield from _wrapped(f"State: {', '.join(layers.site.symbols)} have the chances {chances}.")


def _moves(gate: Gate) -> Iterator[str]:
    site, matrix = Site(gate.local_dim), gate.matrix
    for before, after in np.argwhere(matrix).tolist():
        if before != after:
            chance = f"\0({exact_number(matrix[before, after])})" * int(matrix[before, after] < 1)
            yield f"{site.pair_name(before)}→{site.pair_name(after)}{chance}"


def _conserved(found: Analysis) -> Iterator[str]:
    if found.densities:
        counts = [len(each) for each in found.densities.values()]
        yield from _table([["support", *found.densities], ["charges", *counts]])
        densities = found.densities[max(found.densities)]
        if densities:
            yield "Each is summed over the cells. s0 is a cell's even site, and [...] is 1 if true."
        for index, density in enumerate(densities[:_MOST_ROWS]):
            yield from _shortened(f"Q{index}: {density}")
        if len(densities) > _MOST_ROWS:
            yield f"… and {len(densities) - _MOST_ROWS} more."
    undamped = found.undamped
    oscillations = sorted(undamped.oscillations, key=lambda each: each.support)
    places = {
        "at k = 0": undamped.support_at_zero,
        f"for periods of 2 to {LONGEST_PERIOD} cells": undamped.support_elsewhere,
    }
    if searched := [f"{place} to support {last}" for place, last in places.items() if last]:
        yield f"Other eigenvalues of modulus 1:{' none.' * (not oscillations)}"
    for each in oscillations[:_MOST_ROWS]:
        yield from _shortened(_oscillation(each))
    if len(oscillations) > _MOST_ROWS:
        yield f"… and {len(oscillations) - _MOST_ROWS} more."
    if searched:
        yield f"They were sought {listed(searched)}."
    if oscillations:
        yield "A decay by less than 1e-9 in a step is not told from none."


def _oscillation(each: Oscillation) -> str:
    turn = angle(cmath.phase(each.eigenvalue))
    value = {"0": "1", "π": "-1"}.get(turn, f"exp(i·{turn})".replace("i·-", "-i·"))
    text = f"λ = {value} at k = {angle(each.k)}: {each.count}, from support {each.support}"
    flips = ["step"] * (each.eigenvalue == -1) + ["cell"] * (each.k == math.pi)
    if flips and each.eigenvalue in (1, -1) and each.k in (0, math.pi):
        text += f". The sign flips in each {listed(flips)}"
    return text + (f": {each.density}" if each.density else ".")


def _modes(found: Analysis) -> Iterator[str]:
    if not found.trends:
        yield "There is no mode." if found.modes else "The solver failed."
        return
    still = [mode for mode, trend in enumerate(found.trends) if not trend.diffusion_constant]
    for velocity in dict.fromkeys(number(found.trends[mode].velocity) for mode in still):
        modes = [mode for mode in still if number(found.trends[mode].velocity) == velocity]
        yield from _rigid_modes(modes, [found.trends[mode] for mode in modes])
    others = [mode for mode in range(len(found.trends)) if mode not in still]
    dispersions = found.modes[max(found.modes)].dispersions
    if len(others) <= 3:
        for mode in others:
            yield from _mode(mode, found.trends[mode], dispersions[mode])
    else:
        yield from _many_modes({mode: found.trends[mode] for mode in others}, list(found.modes))


def _rigid_modes(modes: list[int], trends: list[Trend]) -> list[str]:
    runs = [run for trend in trends if (run := trend.spreading)]
    text = f"{numbered(modes)}: v = {number(trends[0].velocity)} and 𝒟 = 0"
    if runs:
        t = max(t for trend in trends for t in trend.simulated)
        widest = max((run.diffusion_constant for run in runs), key=lambda each: float(each.mean))
        some = f" for {len(runs)} of them" * (len(runs) < len(trends))
        bound = "≤" if widest.mean and len(runs) > 1 else "="
        text += f". Simulated{some}: 𝒟(t) {bound} {with_error(widest)} at t = {t}"
    charges = ", ".join(map(_combination, _simplest([trend.weights for trend in trends])))
    return _shortened(f"{text}. Charge{'s' * (len(modes) > 1)}: {charges}")


def _simplest(rows: list[Floats | None]) -> list[Floats | None]:
    """The densities themselves, if the modes of one velocity span just those."""
    known = np.array([row for row in rows if row is not None])
    if len(known) < len(rows) or np.count_nonzero(known.any(axis=0)) > len(rows):
        return rows
    return list(np.eye(known.shape[1])[known.any(axis=0)])


def _combination(weights: Floats | None) -> str:
    if weights is None:
        return "unknown"
    terms = (f"{weights[i]:.4g}·Q{i}" for i in np.flatnonzero(weights))
    text = " + ".join(t.replace("1·", "") if t.lstrip("-").startswith("1·") else t for t in terms)
    return text.replace("+ -", "- ")


def _mode(mode: int, trend: Trend, dispersion: float) -> Iterator[str]:
    text = f"Mode {mode}: {_combination(trend.weights)}"
    if dispersion:
        text += f", one part of a complex charge with the dispersion η = {number(dispersion)}"
    yield from _shortened(text)
    supports = list(trend.velocities)[-_MOST_ROWS:]
    lines = _table(
        [
            ["support", *supports],
            ["v", *(number(trend.velocities[r]) for r in supports)],
            ["𝒟", *(number(trend.diffusion_constants[r]) for r in supports)],
        ]
    )
    if runs := trend.simulated.values():
        lines += _table(
            [
                ["simulated to t", *trend.simulated],
                ["v", *(with_error(run.velocity) for run in runs)],
                ["𝒟(t)", *(with_error(run.diffusion_constant) for run in runs)],
                ["z", *(with_error(run.exponent) if run.exponent else "none" for run in runs)],
            ]
        )
    yield from (f"  {line}" for line in lines)


def _many_modes(trends: dict[int, Trend], supports: list[int]) -> Iterator[str]:
    supports = supports[-3:]
    t = max((t for trend in trends.values() for t in trend.simulated), default=None)
    simulated = [f"𝒟(t = {t})", "z"] if t else []
    rows = [["mode", "v", *(f"𝒟 at {support}" for support in supports), *simulated]]
    for mode, trend in list(trends.items())[: 2 * _MOST_ROWS]:
        values, run = trend.diffusion_constants, trend.spreading
        row = [str(mode), number(trend.velocity)]
        row += [number(values[support]) if support in values else "" for support in supports]
        if run:
            row += [with_error(run.diffusion_constant)]
            row += [with_error(run.exponent) if run.exponent else "none"]
        rows.append(row + [""] * (len(rows[0]) - len(row)))
    yield from _table(rows)
    if len(trends) >= len(rows):
        yield f"… and {len(trends) + 1 - len(rows)} more."
    for mode, trend in list(trends.items())[:_MOST_ROWS]:
        yield from _shortened(f"Mode {mode}: {_combination(trend.weights)}", 1)


def _decay(found: Analysis) -> list[str]:
    if not found.resonances:
        return ["The solver failed."]
    rows = [["support", "|λ|"]]
    rows += [[str(r), number(abs(v[0])) if len(v) else "none"] for r, v in found.resonances.items()]
    values = ["λ", *map(_eigenvalues, found.resonances.values())]
    lines = zip(_table(rows), values, strict=True)
    return [f"{start}   {end}".rstrip() for start, end in lines]


def _eigenvalues(values: Complexes) -> str:
    """Each once, and a conjugate pair as one."""
    rounded = [(z.real * (abs(z.real) > 1e-7), abs(z.imag) * (abs(z.imag) > 1e-7)) for z in values]
    words = (number(real) + f" ± {number(imag)}i" * bool(imag) for real, imag in rounded)
    return ", ".join(dict.fromkeys(words))


def _closure(closure: Closure) -> Iterator[str]:
    if not closure.errors:
        yield "This was not checked."
        return
    if closure.support is None:
        yield f"No. By t = {closure.t} the correlation of one-site observables is inexact:"
        errors = list(closure.errors.items())[-_MOST_ROWS:]
        yield from _table(
            [["support", *dict(errors)], ["error/variance", *(f"{e:.1e}" for _, e in errors)]]
        )
        return
    yield from _wrapped(
        f"The blocks of support {closure.support} give the exact correlation of all one-site "
        f"observables, as checked to t = {closure.t}."
    )
    if closure.blocks is None:
        yield "They are too large to print: see truncated_propagator(…).blocks()."
    elif len(closure.entries) > _MOST_ROWS + 2:
        yield f"They have {len(closure.entries)} rows: see .closure.blocks, or --format json."
    else:
        yield "In linear response a cell's means move as m(x) ← c·m(x−1) + a·m(x) + b·m(x+1)."
        if any("·" in entry for entry in closure.entries):
            yield "Each factor of a product is taken less its mean."
        yield from _blocks(closure.entries, closure.blocks)


def _blocks(entries: tuple[str, ...], blocks: BlockTridiagonal) -> list[str]:
    """Side by side if they fit."""

    def table(names: Iterable[str]) -> list[str]:
        rows = [["m"], *([entry] for entry in entries)]
        for name in names:
            rows[0] += [" ", name, *[""] * (len(entries) - 1)]
            for row, values in zip(rows[1:], getattr(blocks, name), strict=True):
                row += ["|", *map(exact_number, values)]
        return _table(rows)

    if max(map(len, together := table("abc"))) <= WIDTH - 2:
        return together
    return [line for name in "abc" for line in table(name)]
