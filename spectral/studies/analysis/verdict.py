"""The findings of an analysis in plain words, which claim no more than was measured."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from spectral.bloch.truncated.step.spectrum import RIM
from spectral.studies.analysis.trends import Trend
from spectral.studies.analysis.wording import (
    changing,
    counted,
    listed,
    number,
    numbered,
    with_error,
)

if TYPE_CHECKING:
    from spectral.montecarlo.estimates import Estimate
    from spectral.studies.analysis.report import Analysis

SIGNIFICANT = 3
"""So many standard errors make a difference."""

_STEADY = 1e-6
"""A smaller relative change from one support to the next is none."""
_FEWEST_SAMPLES = 100
"""With fewer, the error bars are too rough to judge by."""
_EXPONENTS = {2: "diffusion", 1.5: "the KPZ value 3/2", 1: "a mixture of velocities (z = 1)"}
_MOST_MODES = 4


def verdict(found: Analysis) -> list[str]:
    """One paragraph for each finding."""
    paragraphs = [*_charges(found), *_modes(found), *_relaxation(found), *_closure(found)]
    if found.notes:
        paragraphs.append("This analysis is incomplete: the notes say what was left out.")
    return paragraphs


def _charges(found: Analysis) -> Iterator[str]:
    if not found.densities:
        yield "The conserved charges are unknown, since the solver failed."
        return
    counts, last = [len(each) for each in found.densities.values()], max(found.densities)
    text = f"It conserves {counted(counts[-1], 'charge')} of up to {counted(last, 'site')}."
    rises = [later > earlier for earlier, later in pairwise([0, *counts])]
    if sum(rises) > 2 and any(rises[-2:]):
        text += (
            " Their number keeps growing with the support, as it does for an integrable rule or "
            "one with gliders or frozen patterns."
        )
    else:
        text += " Longer and quasilocal ones were not sought."
    if others := sum(each.count for each in found.undamped.oscillations):
        text += (
            f" It also has {counted(others, 'undamped observable')} with a phase that turns in "
            "time or along the chain. The modes below leave such observables out."
        )
    yield text


def _modes(found: Analysis) -> Iterator[str]:
    still = [mode for mode, trend in enumerate(found.trends) if _is_rigid(trend)]
    if still:
        speeds = list(dict.fromkeys(number(found.trends[mode].velocity) for mode in still))
        yield f"{numbered(still)}: no diffusion (𝒟 = 0), at v = {listed(speeds)}."
    others = [mode for mode in range(len(found.trends)) if mode not in still]
    if len(others) <= _MOST_MODES:
        for mode in others:
            trend = found.trends[mode]
            sentences = [*_by_support(trend), *_by_simulation(trend)]
            yield " ".join([f"Mode {mode}: v = {number(trend.velocity)}.", *sentences])
        return
    by_finding = defaultdict(list)
    for mode in others:
        by_finding[_in_short(found.trends[mode])].append(mode)
    yield from (f"{numbered(modes)}: {finding}." for finding, modes in by_finding.items())


def _is_rigid(trend: Trend) -> bool:
    """Whether 𝒟 = 0, and no simulation says otherwise."""
    run = trend.spreading
    if (
        run
        and _can_judge(trend)
        and (run.exponent is not None and _differs(run.velocity, trend.velocity))
    ):
        return False
    return not trend.diffusion_constant


def _is_steady(values: dict[int, float]) -> bool:
    """Over three supports, since a value often stays for two and then moves."""
    last = list(values.values())[-3:]
    return len(last) == 3 and max(last) - min(last) <= _STEADY * max(map(abs, last)) + 1e-12


def _moves(values: dict[int, float]) -> bool:
    last = list(values.values())[-3:]
    return max(last) - min(last) > _STEADY * max(map(abs, last)) + 1e-12


def _by_support(trend: Trend) -> Iterator[str]:
    values, value = trend.diffusion_constants, number(trend.diffusion_constant)
    supports = list(values)[-3:]
    if _is_steady(values):
        yield f"The supports {listed(supports)} all give 𝒟 = {value}."
    elif not _moves(values):
        yield f"𝒟 = {value} at support {listed(supports)}: too few to tell if it has settled."
    else:
        steps = [later - earlier for earlier, later in pairwise(values.values())][-4:]
        keeps_rising = len(steps) == 4 and min(steps) > 0 and sum(steps[2:]) > 0.6 * sum(steps[:2])
        yield (
            f"𝒟 has not settled: it is {changing([values[r] for r in supports])} at the "
            f"supports {listed(supports)}"
            + (", and keeps rising, so it may be infinite." if keeps_rising else ".")
        )
    if _moves(trend.velocities):
        yield "Its velocity still moves too, as longer charges mix in."


def _by_simulation(trend: Trend) -> Iterator[str]:
    if (run := trend.spreading) is None:
        yield "No simulation checks this."
        return
    t, measured = max(trend.simulated), run.diffusion_constant
    result = f"𝒟(t) = {with_error(measured)} at t = {t}"
    if not measured.mean:
        yield f"The simulation saw no spreading up to t = {t}, which may rest on rarer events."
        return
    if not _can_judge(trend):
        yield f"The simulation gives {result}, from too few samples to trust the error."
        return
    if _differs(measured, trend.diffusion_constant):
        yield f"The simulation disagrees: {result}{_drift(trend)}."
    else:
        yield (
            f"The simulation agrees within {SIGNIFICANT} standard errors: {result}{_drift(trend)}."
        )
    if _differs(run.velocity, trend.velocity, errors=5):
        yield f"It also finds another velocity, {with_error(run.velocity)}."
    if run.exponent is None:
        yield "The width did not grow measurably in the second half of that time."
    else:
        yield f"Its z = {with_error(run.exponent)} {_meaning(run.exponent)}."


def _drift(trend: Trend) -> str:
    """What the two longest simulations, which are independent, say of a change of 𝒟(t)."""
    if len(trend.simulated) < 2:
        return ""
    *_, (t, earlier), (_, later) = ((t, s.diffusion_constant) for t, s in trend.simulated.items())
    change = later.mean - earlier.mean
    if abs(change) <= SIGNIFICANT * math.hypot(earlier.stderr, later.stderr):
        return ""
    return f", still {'rising' if change > 0 else 'falling'} from {with_error(earlier)} at t = {t}"


def _meaning(z: Estimate) -> str:
    fits = [value for value in _EXPONENTS if not _differs(z, value)]
    names = " and with ".join(_EXPONENTS[value] for value in fits)
    if 2 in fits:
        return f"is consistent with {names}"
    pace = f"means {'slower' if z.mean > 2 else 'faster'} spreading than diffusion at this time"
    return f"{pace}, and is consistent with {names}" if fits else pace


def _in_short(trend: Trend) -> str:
    """The same findings with no numbers, so that many modes can share them."""
    values, run = trend.diffusion_constants, trend.spreading
    text = "too few supports to tell if 𝒟 has settled"
    if _is_steady(values):
        text = "𝒟 is the same at the last three supports"
    elif _moves(values):
        text = "𝒟 has not settled"
    if run is None or not _can_judge(trend):
        return f"{text}, and no simulation checks it"
    if not run.diffusion_constant.mean:
        return f"{text}, and the simulation saw no spreading"
    differs = _differs(run.diffusion_constant, trend.diffusion_constant)
    text += f", the simulation {'disagrees' if differs else 'agrees'}, and "
    if run.exponent is None:
        return text + "the width did not grow measurably"
    return f"{text}z {_meaning(run.exponent)}"


def _can_judge(trend: Trend) -> bool:
    return trend.spreading is not None and trend.spreading.velocity.samples >= _FEWEST_SAMPLES


def _differs(estimate: Estimate, value: float, errors: float = SIGNIFICANT) -> bool:
    return bool(abs(estimate.mean - value) > errors * estimate.stderr + 1e-7 * max(abs(value), 1))


def _relaxation(found: Analysis) -> Iterator[str]:
    if not found.resonances:
        return
    moduli = {r: float(abs(values).max(initial=0)) for r, values in found.resonances.items()}
    supports = list(moduli)[-3:]
    last, modulus = supports[-1], moduli[supports[-1]]
    gaps = [1 - moduli[r] for r in supports]
    # Near 1 the moduli agree long before the times of decay do.
    has_one_rate = _is_steady(moduli) and max(gaps) <= 1.001 * min(gaps)
    if not len(found.resonances[last]):
        yield f"Nothing decays at k = 0, up to support {last}."
    elif _is_steady(moduli) and modulus < 1e-7:
        yield (
            f"At the supports {listed(supports)} all resonances are 0: the rest dies out, or "
            "outgrows the support."
        )
    elif modulus >= RIM:
        yield f"At support {last} something that is no charge decays too slowly to be measured."
    elif has_one_rate:
        yield (
            f"The leading resonance has the modulus {number(modulus)} at the supports "
            f"{listed(supports)}, which is a decay time of {-1 / math.log(modulus):.3g} steps."
        )
    elif not _moves(moduli):
        yield (
            f"The leading resonance has the modulus {number(modulus)} at support {last}, and may "
            "move at larger ones."
        )
    else:
        text = (
            f"No rate of relaxation is established: the leading resonance has the modulus "
            f"{changing([moduli[r] for r in supports])} at the supports {listed(supports)}."
        )
        if any(trend.diffusion_constant for trend in found.trends) and gaps[-1] < gaps[0]:
            text += " Beside a charge that spreads it usually tends to 1."
        elif gaps[-1] < min(gaps[0] / 4, 0.01):
            text += " It nears 1 fast, which may mean a quasilocal charge or a power law."
        yield text


def _closure(found: Analysis) -> Iterator[str]:
    if found.closes_at is not None:
        yield (
            f"It closes at support {found.closes_at}: those blocks give the exact correlation of "
            f"every one-site observable up to t = {found.checked_to}, to 1e-12 of its variance. "
            "That is no proof for later times, and says nothing of longer observables or of a "
            "finite quench."
        )
    elif found.closure.errors:
        yield f"It does not close at any support up to {max(found.closure.errors)}."
