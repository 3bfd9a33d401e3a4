from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spectral.common.arrays import broadcast_shape, floats, reals, whole_numbers
from spectral.numerics.chunks import in_chunks
from spectral.numerics.extended.error_free import two_product, two_sum


def test_a_mixed_list_keeps_each_number_as_it_is():
    assert reals([0.1, "1/3"], "a").tolist() == [Fraction(0.1), Fraction(1, 3)]


def test_no_integer_type_wraps():
    assert whole_numbers(np.array([2**64 - 1], np.uint64), "x") == 2.0**64
    assert whole_numbers(np.array([-128], np.int8), "x") - 1 == -129
    assert whole_numbers(range(5, -5, -4), "x").tolist() == [5, 1, -3]


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        ([1, True], TypeError, "bool"),
        (np.array([True]), TypeError, "bool"),
        (np.array([1j]), TypeError, "complex"),
        ([[1], [1, 2]], ValueError, "ragged"),
        ([np.zeros((2, 2)), np.zeros((2, 3))], ValueError, "ragged"),
        ([0, np.nan], ValueError, "nan is not finite"),
        ([1, 2.5], ValueError, "2.5 must be a whole"),
        (["1", "5/2"], ValueError, "5/2 must be a whole"),
        ([10**400], ValueError, "largest double"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
        (range(10**12), MemoryError, "limit"),
        (np.broadcast_to(1, 10**12), MemoryError, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(value, error, message):
    with pytest.raises(error, match=f"^x.*{message}"):
        whole_numbers(value, "x")


def test_shapes_at_odds_are_named():
    with pytest.raises(ValueError, match=r"x of shape \(2,\) and t of shape \(3,\)"):
        broadcast_shape(x=np.zeros(2), rho=floats(1, "rho"), t=np.zeros(3))
    with pytest.raises(MemoryError, match="limit"):
        broadcast_shape(x=np.zeros((10**5, 1)), t=np.zeros(10**5))


@pytest.mark.parametrize(
    "shapes",
    [
        ((), (), ()),
        ((0,), (), ()),
        ((3, 0), (3, 1), ()),
        ((), (4,), (3, 1)),
        ((700,), (), ()),
        ((700,), (1,), ()),
        ((300, 1), (3,), ()),
        ((300,), (2, 1, 1), (3, 1)),
        ((30, 20), (30, 20), (20,)),
    ],
)
def test_chunks_broadcast_as_numpy_does(shapes):
    rng = np.random.default_rng(0)
    x, a, b = (rng.random(shape)[()] for shape in shapes)

    def formula(x, a, b):
        assert x.shape == () or 0 < len(x) == x.size <= 64
        assert {a.shape, b.shape} <= {(), x.shape}
        return np.stack([x + 2 * a + 4 * b, x * a * b], axis=-1)

    expected = np.stack([x + 2 * a + 4 * b, x * a * b], axis=-1)
    assert np.array_equal(in_chunks(formula, x, a, b, size=64, trailing=(2,)), expected)


@given(st.floats(1e-100, 1e100), st.floats(-1e100, -1e-100))
def test_sums_and_products_lose_nothing(a, b):
    assert sum(map(Fraction, two_sum(a, b))) == Fraction(a) + Fraction(b)
    assert sum(map(Fraction, two_product(a, b))) == Fraction(a) * Fraction(b)
