"""Names that have moved."""

from __future__ import annotations

from spectral.bloch.truncated.spectrum import CONSERVED, shortest_first

__all__ = ["CONSERVED", "shortest_first"]
