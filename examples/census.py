"""Which of the 40320 reversible three-state rules are solved by the blocks of support 1?

A rule "closes" if those blocks give the exact correlation of every one-site observable. The whole
census takes a few minutes. With --quick it tries every hundredth rule.
"""

import sys
from collections import Counter
from itertools import islice, permutations

import numpy as np

import spectral

LAST = 4  # Every rule matches at first, so look three steps past the support.
X, T = np.arange(-LAST, LAST + 1), np.arange(LAST + 1)[:, None]
# The error is a quadratic form in the observable, so random ones stand for all.
OBSERVABLES = np.random.default_rng(0).normal(size=(2, 2, 3))


def closes(gate):
    step = spectral.truncated_propagator(support=1, gate=gate)
    return all(
        np.allclose(
            step.correlation(X, T, observable),
            spectral.cone.correlation(X, T, gate=gate, observable=observable),
            rtol=0,
            atol=1e-12,
        )
        for observable in OBSERVABLES
    )


def is_one_sided(images):
    """Whether one output is a bijection of the opposite input, whatever its own input is."""
    left, right = np.divmod(np.reshape(images, (3, 3)), 3)
    return any(all(len(set(row)) == 3 for row in table) for table in (left, right.T))


rules = ((0, *rest) for rest in permutations(range(1, 9)))
counts = Counter(
    (closes(spectral.Gate.from_permutation(images)), is_one_sided(images))
    for images in islice(rules, 0, None, 100 if "--quick" in sys.argv else 1)
)
closing = counts[True, True] + counts[True, False]
print(f"{closing} of {counts.total()} rules close at support 1, as checked to t = {LAST}.")
print(f"One-sided rules: {counts[True, True]} close, and {counts[False, True]} do not.")
print(f"Other rules: {counts[True, False]} close. The hard core is of this kind.")
