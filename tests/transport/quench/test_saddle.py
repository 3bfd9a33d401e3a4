"""The saddle's rule where it has the least to spare."""

import math

import pytest

import spectral


@pytest.mark.parametrize("t", [40, 115, 885])
def test_enough_nodes_are_kept_just_past_each_drop_in_their_number(t):
    # At r = ½ the kernel is a binomial, and the tilted variance at the centre is (t − 1)/2.
    share = math.comb(2 * t, t) / 4**t
    assert spectral.kernel(0, t, rho=0.5) == pytest.approx(share, rel=2e-15, abs=0)
