"""The whole survey at support 2."""

from itertools import permutations

import numpy as np

import spectral
from benchmarks.harness import Row, best_times
from tests.bloch.truncated.exact_strings import exact_findings

RULES = [(0, *images) for images in permutations(range(1, 9))]


def run():
    stack = np.random.default_rng(1).standard_normal((len(RULES), 12, 12))
    records = []

    def whole_survey():
        records[:] = spectral.survey(map(spectral.Gate.from_permutation, RULES), support=2)

    ours, baseline = best_times(whole_survey, lambda: np.linalg.eigvals(stack), seconds=0, rounds=1)
    assert len(records) == len(RULES)
    assert all(record.error is None for record in records)
    for record in records[::401]:
        count, resonance = exact_findings(record.gate.images, support=2)
        assert record.conserved_count == count
        assert abs(record.resonance - resonance) < 1e-6
    name = "`eigvals` of 40320 random 12×12 matrices"
    yield Row("The whole survey at support 2", ours, name, baseline, at_most=25)
