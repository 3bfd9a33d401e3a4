"""The paper's route to the profile: the integral over real k of the bands' powers.

    Φ(x) = ½ + (1/2π) ∫ g_t(k) · sin(k(x − ½)) / (2 sin(k/2)) dk,    g_t = w₁λ₁^t + w₂λ₂^t

Within the light cone the integrand is a trigonometric polynomial of degree below 2t, so the
midpoint rule with t nodes between 0 and π is exact. For all cells at once it is a sine transform.
"""

from __future__ import annotations

import numpy as np
import scipy

from spectral.common.arrays import Floats
from spectral.model.hard_core.parameters import Rates
from spectral.numerics.chunks import in_chunks
from spectral.transport.quench.kernel_transform import kernel_transform

MAX_FOURIER_TIME = 10**7
"""The limit on t, and on the sum of t over the different times and rates of one call."""
MAX_TRANSFORMS = 10**5


def fourier_tail(depth: Floats, t: Floats, rates: Rates) -> Floats:
    """Φ(−depth), with one transform for each different time and rate."""
    cases = np.stack(np.broadcast_arrays(t, *rates), axis=-1)
    distinct, labels = np.unique(cases.reshape(-1, 4), axis=0, return_inverse=True)
    if len(distinct) > MAX_TRANSFORMS:
        raise ValueError(
            f"t, rho and tunnelling make {len(distinct)} different cases, past the limit of 10^5 "
            "of method='fourier': use method='auto', which has the same accuracy"
        )
    times = distinct[:, 0]
    if times.sum() > MAX_FOURIER_TIME:
        raise ValueError(
            f"t = {times.sum():.0f}{', summed over this call,' if times.size > 1 else ''} is past "
            "the limit of 10^7 of method='fourier': use method='auto', which has the same accuracy"
        )
    tables = [_tails(int(t), Rates(r, p, drift)) for t, r, p, drift in distinct]
    # Each table ends in a 0, which serves all cells outside the light cone.
    starts = (np.cumsum(times + 1) - (times + 1))[labels.reshape(cases.shape[:-1])]
    rows = (starts + np.minimum(depth, t)).astype(np.intp)
    tail: Floats = np.concatenate([np.empty(0), *tables])[rows]
    return tail


def _tails(t: int, rates: Rates) -> Floats:
    nodes = scipy.fft.next_fast_len(max(t, 1), real=True)

    def integrand(odd: Floats) -> Floats:
        half_k = odd * (np.pi / (4 * nodes))
        # The rounding of k would spoil the phase kt, so reduce it as a whole number.
        turns = (odd.astype(np.int64) * t + 2 * nodes) % (4 * nodes) - 2 * nodes
        sine, kt = np.sin(half_k), turns.astype(np.float64) * (np.pi / (2 * nodes))
        transform = kernel_transform(sine, np.cos(half_k), kt, t, rates)
        return transform / sine

    sums = scipy.fft.dst(in_chunks(integrand, np.arange(1.0, 2 * nodes, 2)), type=4)
    return np.append(np.clip(0.5 - sums[:t] / (4 * nodes), 0, 0.5), 0.0)
