"""Assertions for the test suite of your own simulator. They say what is wrong, and why."""

from spectral.testing.profiles import assert_junction_profile, assert_profile, assert_runs
from spectral.testing.steppers import assert_stepper

__all__ = ["assert_junction_profile", "assert_profile", "assert_runs", "assert_stepper"]
