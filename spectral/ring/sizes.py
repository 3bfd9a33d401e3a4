"""Kept until its importers take `read_sites` from `model.state_space`."""

from __future__ import annotations

from spectral.model.state_space import read_sites

__all__ = ["read_sites"]
