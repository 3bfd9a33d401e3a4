"""Each mode of the largest support: what it is made of, and what smaller supports say of it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import scipy

from spectral.bloch.modes import Modes
from spectral.bloch.truncated.propagator import TruncatedPropagator
from spectral.common.arrays import Floats
from spectral.model.observables import LocalObservable
from spectral.model.site import DIGIT_SYMBOLS
from spectral.studies.analysis.truncations import Scan

if TYPE_CHECKING:
    from spectral.montecarlo.estimates import Spreading

_SAME_MODE = 0.75
"""The share of its variance that a mode must have in one of a smaller support, to continue it."""
_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Trend:
    """One mode, against the support and against time."""

    velocities: dict[int, float]
    """By support, at those that have a mode with nearly the same charge."""
    diffusion_constants: dict[int, float]
    """At the same supports."""
    weights: Floats | None
    """Its charge, as a combination of the densities, or None if a solver failed.

    Two conjugate modes get a real and an imaginary part, each of which spreads with their 𝒟.
    """
    density: LocalObservable | None
    """That combination."""
    simulated: dict[int, Spreading] = field(default_factory=dict)
    """By the number of steps."""

    @property
    def velocity(self) -> float:
        return self.velocities[max(self.velocities)]

    @property
    def diffusion_constant(self) -> float:
        return self.diffusion_constants[max(self.diffusion_constants)]

    @property
    def spreading(self) -> Spreading | None:
        return self.simulated[max(self.simulated)] if self.simulated else None


def follow_modes(scan: Scan) -> tuple[Trend, ...]:
    """One trend for each mode of the largest support that has any result."""
    if not scan.modes or not len((modes := scan.modes[max(scan.modes)]).charges):
        return ()
    step = scan.propagators[max(scan.modes)]
    place = {label: position for position, label in enumerate(step.strings)}
    matches = {
        support: _matches(modes, other, [place[s] for s in scan.propagators[support].strings])
        for support, other in scan.modes.items()
    }
    densities = scan.densities.get(step.support, ())
    rows = np.reshape([_in_strings(each, step, place) for each in densities], (-1, step.dimension))
    trends = []
    for mode, charge in enumerate(_real_charges(modes)):
        found = [(r, scan.modes[r], match[mode]) for r, match in matches.items() if mode in match]
        weights = _weights(charge, rows) if densities else None
        trends.append(
            Trend(
                velocities={r: float(other.velocities[i]) for r, other, i in found},
                diffusion_constants={
                    r: float(other.diffusion_constants[i]) for r, other, i in found
                },
                weights=weights,
                density=None if weights is None else _combined(densities, weights),
            )
        )
    return tuple(trends)


def alike(modes: Modes) -> list[list[int]]:
    """The sets of modes that share v, γ and η, and so can be mixed."""
    groups = defaultdict(list)
    for mode, key in enumerate(zip(modes.velocities, modes.gammas, modes.dispersions, strict=True)):
        groups[key].append(mode)
    return list(groups.values())


def _matches(modes: Modes, shorter: Modes, columns: list[int]) -> dict[int, int]:
    """For each mode that has one, a mode of `shorter` that it continues."""
    if shorter is modes:
        return {mode: mode for mode in range(len(modes.charges))}
    if not (groups := alike(shorter)):
        return {}
    # The strings are orthonormal, so a projection gives a share of the variance.
    units = (modes.charges / np.linalg.norm(modes.charges, axis=1, keepdims=True))[:, columns]
    spans = (scipy.linalg.orth(shorter.charges[group].T) for group in groups)
    shares = np.array([np.linalg.norm(units @ span.conj(), axis=1) ** 2 for span in spans])
    best = shares.argmax(axis=0)
    return {i: groups[group][0] for i, group in enumerate(best) if shares[group, i] > _SAME_MODE}


def _real_charges(modes: Modes) -> list[Floats]:
    """With its parts made uncorrelated, each part of a complex charge spreads as the whole."""
    charges = []
    for row, dispersion in zip(modes.charges, modes.dispersions, strict=True):
        turned = row * np.exp(-0.5j * np.angle(row @ row))
        has_two_parts = np.linalg.norm(turned.imag) > 1e-3 * np.linalg.norm(turned)
        charges.append(turned.imag if dispersion > 0 and has_two_parts else turned.real)
    return charges


def _in_strings(
    density: LocalObservable, step: TruncatedPropagator, place: dict[str, int]
) -> Floats:
    """The coefficients of a density's sum over the cells."""
    table, laws = density.table, (step.state.even, step.state.odd)
    for site in range(table.ndim):
        table = np.tensordot(table, step.letters[site % 2] * laws[site % 2], (0, 1))
    row = np.zeros(step.dimension)
    for letters in np.argwhere(table):
        label = "".join(DIGIT_SYMBOLS[letter] for letter in letters).rstrip("0")
        while label.startswith("00"):
            label = label[2:]
        if label in place:  # The others are the constant, and longer strings that cancel.
            row[place[label]] += table[tuple(letters)]
    return row


def _weights(charge: Floats, rows: Floats) -> Floats | None:
    """The first of the largest weights is 1."""
    sizes = np.linalg.norm(rows, axis=1)
    units, charge = rows / sizes[:, None], charge / np.linalg.norm(charge)
    shares = np.linalg.lstsq(units.T, charge, rcond=None)[0]
    if np.linalg.norm(shares @ units - charge) > 100 * _NOISE:
        return None
    weights: Floats = np.where(abs(shares) > _NOISE, shares / sizes, 0)
    largest = float(weights[np.argmax(abs(weights) >= (1 - _NOISE) * abs(weights).max())])
    return weights / largest + 0.0


def _combined(densities: tuple[LocalObservable, ...], weights: Floats) -> LocalObservable:
    """Unlike a solver's row, this is conserved to the last digit, and no longer than it must be."""
    tables = [
        weight * each.table for weight, each in zip(weights, densities, strict=True) if weight
    ]
    sites = max(table.ndim for table in tables)
    return LocalObservable(sum(t.reshape(t.shape + (1,) * (sites - t.ndim)) for t in tables))
