"""A name that `spectral check` imports until it calls `judge_profile`."""

from __future__ import annotations

from spectral.testing.profiles.evidence import is_coarse

__all__ = ["is_coarse"]
