"""What an analysis found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from spectral.bloch.modes import Modes
from spectral.common.arrays import Complexes
from spectral.common.pickling import PickledAsFields
from spectral.model.gate import Gates
from spectral.model.observables import LocalObservable
from spectral.model.product_state import ProductState
from spectral.model.site import Contents
from spectral.studies.analysis.closure import Closure
from spectral.studies.analysis.page import page
from spectral.studies.analysis.trends import Trend
from spectral.studies.analysis.undamped import Undamped
from spectral.studies.analysis.verdict import verdict

if TYPE_CHECKING:
    from spectral.montecarlo.estimates import Spreading


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(PickledAsFields):
    """What `analyse` gives. It prints as one page, and can be pickled.

    A dict by support lacks the supports at which a solver failed, and `notes` says why.

    Attributes
    ----------
    gate, state
        What was analysed.
    history : ndarray
        That of one ring which was drawn from the state, as `spectral.history` gives it.
    support : int
        The largest that was tried.
    densities : dict
        By support, a `LocalObservable` for each conserved charge that fits in it.
    modes : dict
        By support, the `Modes`. "The modes" below are those of the largest support here.
    trends : tuple
        For each mode: `.velocities` and `.diffusion_constants` by support, `.simulated` by t, its
        `.density`, and the `.weights` of the `densities` in that.
    resonances : dict
        By support, up to four leading eigenvalues at k = 0, of those that decay.
    undamped
        Its `.oscillations` are the eigenvalues of modulus 1 that are no charges, each with `.k`,
        `.eigenvalue`, `.count`, `.support` and `.density`. They were sought at k = 0 up to
        `.support_at_zero`, and for periods of 2 to 6 cells up to `.support_elsewhere`.
    closure
        Its `.errors` say by support how far the truncated correlation is from the exact one, in
        units of the variance. If the rule closes, `.blocks` move the means of the `.entries`.
    notes : tuple of str
        What was left out, and why.

    Examples
    --------
    >>> import spectral
    >>> gate = spectral.Gate.from_permutation("0 2 1 6 4 7 8 5 3")
    >>> found = spectral.analyse(gate, support=3, samples=0)
    >>> print(found.trends[0].density, found.closes_at)
    [s0 = -] + [s1 = +] None
    >>> [round(value, 3) for value in found.trends[0].diffusion_constants.values()]
    [1.5, 1.031, 0.994]
    """

    gate: Gates
    state: ProductState
    history: Contents
    support: int
    densities: dict[int, tuple[LocalObservable, ...]]
    modes: dict[int, Modes]
    trends: tuple[Trend, ...]
    resonances: dict[int, Complexes]
    undamped: Undamped
    closure: Closure
    notes: tuple[str, ...]

    @property
    def closes_at(self) -> int | None:
        """The smallest support that gives every one-site observable its exact correlation, if any.

        They agree to 1e-12 of the variance up to `checked_to`. That is evidence, and no proof.
        """
        return self.closure.support

    @property
    def checked_to(self) -> int:
        """The t of that check, or 0 if it failed. Only supports up to t − 3 are checked."""
        return self.closure.t

    @property
    def spreading(self) -> tuple[Spreading | None, ...]:
        """For each mode, its longest simulation, or None if there was none."""
        return tuple(trend.spreading for trend in self.trends)

    @property
    def verdict(self) -> str:
        """The findings in plain words, a line for each."""
        return "\n".join(verdict(self))

    def __repr__(self) -> str:
        return page(self)
