"""The eigenvalues that a picture of the bands shows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from spectral.bloch import dispersion
from spectral.bloch.block_tridiagonal import BlockTridiagonal
from spectral.bloch.truncated.propagator import TruncatedPropagator
from spectral.common.arrays import Complexes, Floats
from spectral.common.scalars import Number, rational, show, whole_number
from spectral.numerics.band_order import order_by_modulus

DEFAULT_COUNT = 6
MAX_COUNT = 1000
_FEW_STRINGS = 400


@dataclass(frozen=True)
class Samples:
    """A column of `values` for each band, which is NaN where it is not among the leading ones."""

    k: Floats
    values: Complexes
    physics: dict[str, Number]
    are_dots: bool = False
    """Whether nothing is known between two momenta."""
    exceptional_k: Floats = field(default_factory=lambda: np.empty(0))
    exceptional_values: Complexes = field(default_factory=lambda: np.empty(0, np.complex128))


def sample_bands(source: object, rho: Number | None, tunnelling: Number, count: object) -> Samples:
    """The leading `count` bands of the paper's model or of a `source`, over the whole zone."""
    most = DEFAULT_COUNT
    if count is not None:
        most = whole_number(count, "count", minimum=1, maximum=MAX_COUNT)
    if source is None:
        if rho is None:
            raise TypeError("rho is missing: pass rho= for the paper's bands, or a source to draw")
        return _of_the_paper(rho, tunnelling, most)
    if not isinstance(source, BlockTridiagonal | TruncatedPropagator):
        raise TypeError(
            f"source = {show(source)} must be a BlockTridiagonal or a TruncatedPropagator: for "
            "the paper's bands pass rho= by keyword"
        )
    if rho is not None or rational(tunnelling, "tunnelling"):
        raise ValueError("source has its own bands: leave out rho and tunnelling, or the source")
    if isinstance(source, BlockTridiagonal):
        return _of_blocks(source, most)
    return _of_truncation(source, most)


def _of_the_paper(rho: Number, tunnelling: Number, count: int) -> Samples:
    physics = {"rho": rho, "tunnelling": tunnelling}
    points = dispersion.exceptional_points(**physics)
    # The bands have a square root at each exceptional point, which needs points close to it.
    close = np.add.outer(points, np.linspace(-0.2, 0.2, 41) ** 3).ravel()
    k = np.unique(np.r_[np.linspace(-np.pi, np.pi, 801), close].clip(-np.pi, np.pi))
    return Samples(
        k,
        dispersion.bands(k, **physics)[:, :count],
        physics,
        exceptional_k=points,
        exceptional_values=dispersion.bands(points, **physics)[:, 0],
    )


def _of_blocks(blocks: BlockTridiagonal, count: int) -> Samples:
    k = np.linspace(-np.pi, np.pi, 1601 if len(blocks.a) <= 20 else 201)
    values = blocks.bands(k)
    values = values[:, order_by_modulus(values[len(k) // 2])]
    # A stable sort of rounded moduli, so that bands of one modulus do not take turns.
    moduli = np.round(abs(values) / (abs(values).max() or 1), 6)
    ranks = np.argsort(np.argsort(-moduli, axis=1, kind="stable"), axis=1)
    shown = np.where(ranks < count, values, complex(np.nan, np.nan))
    return Samples(k, shown[:, (ranks < count).any(axis=0)], {})


def _of_truncation(step: TruncatedPropagator, count: int) -> Samples:
    if not step.dimension:
        raise ValueError("source has no strings, since nothing fluctuates: pass another state")
    k = np.linspace(0, np.pi, 61 if step.dimension <= _FEW_STRINGS else 17)
    rows = step.resonances(k, count)
    mirrored = rows[:0:-1].conj()  # M(−k) is the conjugate of M(k).
    physics: dict[str, Number] = {"support": step.support}
    return Samples(np.r_[-k[:0:-1], k], np.vstack([mirrored, rows]), physics, are_dots=True)
