"""Judging a charge profile of the hard core, and naming the mistake behind a wrong one."""

from spectral.testing.bounds import ALPHA, ATOL
from spectral.testing.profiles.assertions import assert_junction_profile, assert_profile
from spectral.testing.profiles.runs import assert_runs
from spectral.testing.profiles.verdict import judge_profile

__all__ = [
    "ALPHA",
    "ATOL",
    "assert_junction_profile",
    "assert_profile",
    "assert_runs",
    "judge_profile",
]
