"""The full statistics of the charge that crosses the wall."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from spectral.common.arrays import Floats, Numbers, every, first, floats, whole_numbers
from spectral.common.pickling import PickledAsFields
from spectral.common.scalars import Number, show, whole_number
from spectral.model.parameters import scalar_mean_charge, scalar_probability
from spectral.numerics.chunks import in_chunks
from spectral.transport.counting import cumulants as transfer_cumulants
from spectral.transport.counting import mgf as transfer_mgf
from spectral.transport.counting.crossings import Crossings, Direction, tabulate
from spectral.transport.counting.pmf import Mixture

MAX_TRANSFER_TIME = 10**7
MAX_ORDER = 40
MAX_TILT = 1e250

_VALUES_AT_ONCE = 2**13
_LOG_UNDERFLOW = -750.0
_LOG_ROUNDING = -40.0


@dataclass(frozen=True, repr=False)
class ChargeTransfer(PickledAsFields):
    """The distribution of the charge J carried to the right across the wall in t steps.

    `charge_transfer` makes it. It keeps the tables that its methods build, so later calls are
    faster than the first.
    """

    _t: int
    _directions: tuple[Direction, Direction]

    def pmf(self, j: Numbers) -> Floats:
        """P(J = j) for whole numbers j, with a relative error of at most 1e-10 down to 1e-300.

        Examples
        --------
        >>> import spectral
        >>> sides = dict(rho_left=0.5, rho_right=0, mu_left=0.3, mu_right=0)
        >>> print(spectral.charge_transfer(1, **sides).pmf([-1, 0, 1, 2]))
        [0.1 0.5 0.4 0. ]
        """
        return _elementwise(
            lambda j: np.exp(self._logpmf(j, _LOG_UNDERFLOW)), whole_numbers(j, "j")
        )

    def logpmf(self, j: Numbers) -> Floats:
        """log P(J = j), which never underflows, and is −inf only where j is impossible.

        The error is at most 1e-10, or 1e-13 of the result if that is more.

        Examples
        --------
        >>> import spectral
        >>> sides = dict(rho_left=0.5, rho_right=0.5, mu_left=0, mu_right=0)
        >>> print(spectral.charge_transfer(1000, **sides).logpmf([1000, 1001]).round(4))
        [-2078.7484       -inf]
        """
        return _elementwise(lambda j: self._logpmf(j, -np.inf), whole_numbers(j, "j"))

    def cumulants(self, order: Number) -> Floats:
        """The cumulants of orders 1 … `order`: the mean, the variance, and so on.

        Each is right to rounding, however much cancels in it. The time grows as √t, and the
        order is limited to 40.

        Examples
        --------
        >>> import spectral
        >>> sides = dict(rho_left=0.5, rho_right=0.5, mu_left=0, mu_right=0)
        >>> print(spectral.charge_transfer(1, **sides).cumulants(4))
        [ 0.    0.5   0.   -0.25]
        """
        order = whole_number(order, "order", minimum=1, maximum=MAX_ORDER)
        return np.array(transfer_cumulants.cumulants(self._t, self._directions, order))

    def log_mgf(self, s: Numbers) -> Floats:
        """log E[e^{sJ}] for real s up to ±1e250.

        The relative error is at most 1e-12, at tiny s too. Only next to a zero at s ≠ 0 is it
        relative to s times the slope instead, which is what rounding s would do.

        Examples
        --------
        >>> import spectral
        >>> sides = dict(rho_left=0.5, rho_right=0.5, mu_left=0, mu_right=0)
        >>> print(spectral.charge_transfer(1, **sides).log_mgf([0, 1, 100]).round(4))
        [ 0.      0.2402 98.6137]
        """
        s = floats(s, "s")
        if not every(valid := abs(s) <= MAX_TILT):
            raise ValueError(
                f"s = {show(first(s, ~valid))} is past the limit of ±{MAX_TILT:g}, which keeps the "
                "result from overflowing: pass a smaller one"
            )
        return _elementwise(
            lambda s: transfer_mgf.log_mgf(s, self._crossings, lambda: self._mean), s
        )

    def __repr__(self) -> str:
        return f"<ChargeTransfer after t = {self._t} steps>"

    @cached_property
    def _crossings(self) -> Crossings:
        return tabulate(self._t, self._directions)

    @cached_property
    def _mixtures(self) -> list[Mixture]:
        return [Mixture(branch) for branch in self._crossings.branches]

    @cached_property
    def _mean(self) -> float:
        return float(self.cumulants(1)[0])

    def _logpmf(self, j: Floats, floor: float) -> Floats:
        charges = j.clip(-self._t - 1, self._t + 1).astype(np.int64)
        result = np.where(charges == 0, self._crossings.log_p_zero, -np.inf)
        for mixture in self._mixtures:
            share = mixture.log_share(charges, np.maximum(result + _LOG_ROUNDING, floor))
            result = np.logaddexp(result, share)
        return np.minimum(result, 0)


def charge_transfer(
    t: Number, *, rho_left: Number, rho_right: Number, mu_left: Number, mu_right: Number
) -> ChargeTransfer:
    """The distribution of the charge J that crosses the wall to the right, without tunnelling.

    Particles keep their order, and N = Binomial(t, ρ_L) − Binomial(t, ρ_R) of them cross. J is the
    charge of N particles from the left, or minus that of |N| from the right if N is negative.

    Parameters
    ----------
    t : whole number
        The number of steps, from 0 to 10^7.
    rho_left, rho_right : number
        The densities in the cells x ≤ 0 and x ≥ 1. A side may be empty or full.
    mu_left, mu_right : number
        The mean charge of a site on each side, with |μ| ≤ ρ.

    Returns
    -------
    ChargeTransfer
        With the methods `pmf`, `logpmf`, `cumulants` and `log_mgf`. Their first call takes time
        and memory of order t at most.

    Examples
    --------
    At zero bias the variance grows as √t, and the kurtosis tends to 3π/2 = 4.712:

    >>> import spectral
    >>> sides = dict(rho_left=0.5, rho_right=0.5, mu_left=0, mu_right=0)
    >>> _, variance, _, fourth = spectral.charge_transfer(10_000, **sides).cumulants(4)
    >>> print(f"{variance:.3f} {3 + fourth / variance**2:.3f}")
    56.418 4.677
    """
    t = whole_number(t, "t", minimum=0, maximum=MAX_TRANSFER_TIME, remedy="use an earlier time")
    left, right = (
        scalar_probability(rho_left, "rho_left"),
        scalar_probability(rho_right, "rho_right"),
    )
    mu_left = scalar_mean_charge(mu_left, "mu_left", left, "rho_left")
    mu_right = scalar_mean_charge(mu_right, "mu_right", right, "rho_right")
    rightward = Direction(left * (1 - right), mu_left / left if left else Fraction(0))
    leftward = Direction(right * (1 - left), -mu_right / right if right else Fraction(0))
    return ChargeTransfer(t, (rightward, leftward))


def _elementwise(function: Callable[[Floats], Floats], values: Floats) -> Floats:
    """Apply a function of rows to values of any shape."""
    with np.errstate(under="ignore"):
        row = in_chunks(function, values.reshape(-1), size=_VALUES_AT_ONCE)
    return row.reshape(values.shape)[()]
