"""Gates and the automaton with d states on a site, and with a gate for each layer."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import spectral
from spectral import Gate
from tests.model.random_models import random_model, random_permutation, stepped


def test_a_function_of_the_charges_gives_the_hard_core():
    def rule(a, b):
        return {(b, a): "1/4", (a, b): "3/4"} if a * b < 0 else (b, a)

    assert Gate.from_function(rule) == Gate.hard_core(0.25)
    assert Gate.from_function(lambda a, b: (a, b) if a and b else (b, a)) == Gate.hard_core()


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda a, b: (a, 2), r"rule\(0, 0\) gives \(0, 2\).*\[-1, 0, 1\]"),
        (lambda a, b: None, "gives None"),
        (lambda a, b: (a, b, a), "return a pair"),
        (lambda a, b: {(a, b): 0.5, (b, a): 0.5}, "two equal keys"),
        (lambda a, b: {(a, b): 2}, "is a probability"),
    ],
)
def test_a_bad_rule_is_refused_with_its_pair(rule, cause):
    with pytest.raises(ValueError, match=cause):
        Gate.from_function(rule)


@pytest.mark.parametrize("text", ["0 2 1 3", "0,2,1,3", " (0, 2, 1, 3)\n", "[0 2 1 3]", "0213"])
def test_images_may_be_one_string(text):
    assert Gate.from_permutation(text) == Gate.from_permutation([0, 2, 1, 3])


@pytest.mark.parametrize("text", ["", "0 2 1", "0 2 1 3.0", "0 2 1 -3", "0 2 1 ٣"])
def test_a_bad_string_is_no_permutation(text):
    with pytest.raises(ValueError, match="no permutation"):
        Gate.from_permutation(text)


def test_five_rules_of_two_states_obey_yang_baxter():
    gates = map(Gate.from_permutation, itertools.permutations(range(4)))
    assert sum(gate.satisfies_yang_baxter() for gate in gates) == 5


def test_yang_baxter_of_a_matrix_is_that_of_kronecker_products():
    verdicts = []
    for images in itertools.product(range(4), repeat=4):
        matrix = np.eye(4)[list(images)]
        left, right = np.kron(matrix, np.eye(2)), np.kron(np.eye(2), matrix)
        verdicts.append(np.array_equal(left @ right @ left, right @ left @ right))
        assert Gate(matrix).satisfies_yang_baxter() == verdicts[-1]
    assert 5 < sum(verdicts) < 256


@pytest.mark.parametrize("d", [2, 4, 12, 16])
def test_a_pair_of_permutations_acts_site_by_site_and_runs_backwards(d):
    rng = np.random.default_rng(d)
    pair, start = (
        (random_permutation(d, rng), random_permutation(d, rng)),
        rng.integers(d, size=200),
    )
    ring = start.tolist()
    for first, gate in [*enumerate(pair)] * 3:
        for i in range(first, 200, 2):
            j = (i + 1) % 200
            ring[i], ring[j] = divmod(gate.images[d * ring[i] + ring[j]], d)
    assert_array_equal(spectral.history(start, 3, gate=pair)[-1], ring)
    assert_array_equal(spectral.evolve(ring, -3, gate=pair), start)


@pytest.mark.parametrize("d", [2, 13])
def test_a_stochastic_pair_draws_from_its_matrices(d):
    pair, _ = random_model(d, "stochastic")
    start, runs = [d - 1, d - 1], 20_000
    ends = spectral.evolve(np.tile(start, (runs, 1)), gate=pair, rng=1)
    counts = np.bincount(d * ends[:, 0].astype(int) + ends[:, 1], minlength=d * d)
    expected = runs * stepped(np.outer(*np.eye(d)[start]), pair).ravel()
    assert (abs(counts - expected) < 5 * np.sqrt(expected)).all()


def test_text_has_the_digits_of_the_gate():
    swap = Gate.from_function(lambda a, b: (b, a), 16)
    assert spectral.evolve("f00a", gate=swap).tolist() == [0, 10, 15, 0]
    with pytest.raises(ValueError, match="holds -1, and a site of 16 states"):
        spectral.evolve([0, -1], gate=swap)
    with pytest.raises(ValueError, match=r"gate\[0\] has 16 states on a site, and gate\[1\] has 3"):
        spectral.evolve("00", gate=(swap, Gate.hard_core()))
