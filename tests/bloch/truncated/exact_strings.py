"""The truncated propagator of a permutation at k = 0 in exact arithmetic, as an oracle.

It shares nothing with the package: it moves configurations, and counts overlaps in integers.
"""

from fractions import Fraction
from functools import cache, reduce
from itertools import product

import mpmath
import numpy as np

LETTERS = np.array([[1, 1, 1], [0, 1, -1], [2, -1, -1]])
DUALS = LETTERS * np.array([[2], [3], [1]])  # DUALS @ LETTERS.T is 6 times the unit matrix.


def integer_matrix(images, support):
    """Integers, and the number that divides them to a matrix similar to M(0)."""
    # The strings lie on the sites 2 … support + 2, and their light cone in this window.
    sites = 2 * (support // 2) + 6
    digits = np.indices((3,) * sites).reshape(sites, -1)
    after = digits.copy()
    for left in [*range(0, sites, 2), *range(1, sites - 1, 2)]:
        pairs = np.array(images)[3 * after[left] + after[left + 1]]
        after[left], after[left + 1] = divmod(pairs, 3)
    words = [(first, *rest) for first in (1, 2) for rest in product(range(3), repeat=support - 1)]

    def values(table, word, start, state):
        inside = word[: sites - start]
        value = reduce(np.multiply, (table[a][state[start + i]] for i, a in enumerate(inside)))
        return value * 2 ** (len(word) - len(inside)) * (not any(word[len(inside) :]))

    columns = np.array([values(LETTERS, w, 2 + start, after) for start in (0, 1) for w in words])
    rows = [
        sum(values(DUALS, w, cell + start, digits) for cell in (0, 2, 4))
        for start in (0, 1)
        for w in words
    ]
    overlaps = (np.array(rows, float) @ columns.T.astype(float)).astype(np.int64)  # Far below 2^53.
    scale = 3**sites * 2**support
    common = np.gcd.reduce(overlaps.ravel(), initial=scale)
    return (overlaps // common).astype(object), int(scale // common)


def exact_eigenvalues(images, support):
    """All the eigenvalues, each as often as it divides the characteristic polynomial."""
    matrix, scale = integer_matrix(images, support)
    coefficients, power = [1], np.eye(len(matrix), dtype=int).astype(object)
    for order in range(1, len(matrix) + 1):  # Faddeev and LeVerrier
        power = matrix @ power
        coefficients.append(-np.trace(power) // order)
        power[np.diag_indices(len(matrix))] += coefficients[-1]
    return np.array(_roots(tuple(Fraction(c, scale**i) for i, c in enumerate(coefficients))))


def exact_findings(images, support):
    """The number of eigenvalues 1, and the largest modulus inside the unit circle."""
    values = exact_eigenvalues(images, support)
    moduli = abs(values)
    return int(np.sum(abs(values - 1) < 1e-14)), moduli[moduli < 1 - 1e-9].max(initial=0)


@cache
def _roots(polynomial):
    """Dividing by the common factor with the derivative leaves each root once."""
    if len(polynomial) == 1:
        return []
    degree = len(polynomial) - 1
    common, rest = polynomial, tuple(c * (degree - i) for i, c in enumerate(polynomial[:-1]))
    while rest:
        common, rest = tuple(c / rest[0] for c in rest), _divide(common, rest)[1]
    simple = _divide(polynomial, common)[0]
    with mpmath.workdps(40):
        precise = [mpmath.mpf(c.numerator) / c.denominator for c in simple]
        roots = [mpmath.mpc(root) for root in np.roots([float(c) for c in simple])]
        for position, root in enumerate(roots):
            for _ in range(7):  # Newton's method, with Horner's scheme
                value = slope = 0
                for c in precise:
                    value, slope = value * root + c, slope * root + value
                root -= value / slope
            assert abs(value / slope) < 1e-20
            roots[position] = complex(root)
    assert len(set(np.round(roots, 12))) == len(roots)
    return roots + _roots(common)


def _divide(dividend, divisor):
    quotient, rest = [], list(dividend)
    while len(rest) >= len(divisor):
        quotient.append(rest[0] / divisor[0])
        head = [a - quotient[-1] * b for a, b in zip(rest, divisor, strict=False)]
        rest = head[1:] + rest[len(divisor) :]
    while rest and rest[0] == 0:
        del rest[0]
    return tuple(quotient), tuple(rest)
