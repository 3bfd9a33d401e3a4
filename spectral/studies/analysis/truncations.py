"""The charges, modes and resonances of the truncated propagator, at one support after another."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from spectral.bloch.modes import Modes
from spectral.bloch.truncated.propagator import TruncatedPropagator, truncated_propagator
from spectral.bloch.truncated.step.spectrum import RIM
from spectral.common.arrays import Complexes
from spectral.common.progress import progress_bar
from spectral.model.observables import LocalObservable

RESONANCES = 4

# Where the scan ends by default. The solvers cost about a dimension for each charge,
# and for each observable that decays too slowly to be told from one.
_LAST_SUPPORT, _MOST_DIMENSIONS, _MOST_WORK, _MOST_CHARGES = 12, 9000, 24_000, 24
_QUICK_BYTES = 10**8
"""Too few for the dense eigensolver where it would take minutes."""


@dataclass(frozen=True)
class Scan:
    """Dicts by support, each of which lacks the supports at which its solver failed."""

    propagators: dict[int, TruncatedPropagator] = field(default_factory=dict)
    densities: dict[int, tuple[LocalObservable, ...]] = field(default_factory=dict)
    modes: dict[int, Modes] = field(default_factory=dict)
    resonances: dict[int, Complexes] = field(default_factory=dict)
    on_circle: dict[int, Complexes] = field(default_factory=dict)
    """The eigenvalues at k = 0 that do not decay, other than 1."""

    @property
    def latest_densities(self) -> tuple[LocalObservable, ...]:
        return self.densities[max(self.densities)] if self.densities else ()


@contextmanager
def noting_failure(notes: list[str], what: str) -> Iterator[None]:
    """Turn a refusal, or the failure of a solver, into a note."""
    try:
        yield
    except (ValueError, MemoryError) as error:
        notes.append(f"{what}: {' '.join(str(error).split()) or 'out of memory'}.")


def scan_supports(
    first: TruncatedPropagator,
    last: int | None,
    max_bytes: int,
    notes: list[str],
    *,
    progress: bool,
) -> Scan:
    """From the support of `first` to `last`, or by default for as long as that is quick."""
    scan, step = Scan(), first
    solver_bytes = max_bytes if last else min(max_bytes, _QUICK_BYTES)
    with progress_bar(last or 0, "supports", shown=progress) as advance:
        for support in count(first.support + 1):
            charges = _add(scan, step, solver_bytes, notes)
            advance(1)
            if step.support == last:
                break
            if last is None and step.support not in scan.resonances:
                notes.append("The scan ends at that failure. Name a support for more effort.")
                break
            try:
                step = truncated_propagator(
                    support=support, gate=step.gate, state=step.state, max_bytes=max_bytes
                )
            except MemoryError:
                notes.append(f"The support {support} does not fit in max_bytes.")
                break
            if last is None and not _is_quick(step, charges):
                break
    return scan


def _is_quick(step: TruncatedPropagator, charges: int) -> bool:
    return (
        step.support <= _LAST_SUPPORT
        and step.dimension <= _MOST_DIMENSIONS
        and step.dimension * (1 + charges) <= _MOST_WORK
        and charges <= _MOST_CHARGES
    )


def _add(scan: Scan, step: TruncatedPropagator, solver_bytes: int, notes: list[str]) -> int:
    """Add a support, and give the number of its eigenvalues that round to 1."""
    support, known = step.support, scan.latest_densities
    scan.propagators[support] = step
    with noting_failure(notes, f"No modes at support {support}"):
        scan.modes[support] = step.modes()
    with noting_failure(notes, f"No densities at support {support}"):
        is_known = support in scan.modes and len(scan.modes[support].charges) == len(known)
        scan.densities[support] = known if is_known else tuple(step.conserved_densities())
        if support in scan.modes and len(scan.modes[support].charges) > len(scan.latest_densities):
            del scan.modes[support]
            notes.append(
                f"No modes at support {support}: entries of the gate as small as rounding errors "
                "break some charges. Set them to 0 if they are such errors."
            )
    with noting_failure(notes, f"No resonances at support {support}"):
        return _add_resonances(scan, replace(step, _max_bytes=solver_bytes))
    return len(scan.latest_densities)


def _add_resonances(scan: Scan, step: TruncatedPropagator) -> int:
    charges = len(scan.latest_densities)
    wanted = charges + max(map(len, scan.on_circle.values()), default=0) + RESONANCES
    while True:
        values = step.resonances(0, wanted)
        decays = abs(values) < RIM
        if decays.any() or wanted >= step.dimension:
            break
        wanted *= 2
    is_one = abs(values - 1) < 1e-7
    scan.on_circle[step.support] = values[~decays & ~is_one]
    # A value that rounds to 1 and is no charge decays very slowly, and must not be lost.
    slow = [*values[~decays & is_one][charges:], *values[decays]]
    scan.resonances[step.support] = np.array(slow[:RESONANCES], np.complex128)
    return max(charges, int(is_one.sum()))
