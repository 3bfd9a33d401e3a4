"""A name that `spectral check` imports until it calls `judge_profile`."""

from __future__ import annotations

from spectral.testing.profiles.diagnosis import unresolved_mistakes as unresolved_slips

__all__ = ["unresolved_slips"]
