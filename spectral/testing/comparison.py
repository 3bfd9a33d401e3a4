"""Names that `spectral check` imports until it calls `judge_profile`."""

from __future__ import annotations

from spectral.testing.bounds import ALPHA, ATOL, Tolerance
from spectral.testing.profiles.comparison import Comparison
from spectral.testing.profiles.quench import Quench

__all__ = ["ALPHA", "ATOL", "Comparison", "Quench", "Tolerance"]
