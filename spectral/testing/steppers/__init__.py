"""Judging a simulator's step on a small ring, and naming the mistake behind a wrong one."""

from spectral.testing.steppers.assertion import assert_stepper

__all__ = ["assert_stepper"]
