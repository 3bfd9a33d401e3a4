import numpy as np
import pytest

from spectral import LocalObservable

S = np.array([0, 1, -1])
EMPTY, PLUS, MINUS = np.eye(3)


def outer(*factors):
    return np.einsum(",".join("ijklm"[: len(factors)]), *factors)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (np.zeros((3, 3)), "0"),
        (np.full(4, -2.5), "−2.5"),
        (outer(S, S) - 3, "s0·s1 − 3"),
        (2 * outer(1 - EMPTY, np.ones(3), MINUS), "2·[s0 ≠ 0][s2 = -]"),
        (np.eye(3), "[s0 = s1]"),
        (1 - np.eye(4), "[s0 ≠ s1]"),
        (np.add.outer([0, 1, 0, 1], [0, 1, 2, 3]), "[s0 ∈ {1, 3}] + s1"),
        (outer([0, 1], [1, 0]), "[s0 = 1][s1 = 0]"),
        (outer([0, 1], [0, 1]), "s0·s1"),
        (np.eye(16)[11], "[s0 = b]"),
        (1e-300 * outer(PLUS, S), "1e-300·[s0 = +]·s1"),
    ],
)
def test_simple_functions_read_simply(table, text):
    with np.errstate(all="raise"):
        assert str(LocalObservable(table)) == text


def value_of(text, digits, d):
    """What the words say about one configuration."""
    symbols, contents = ("0+-", S) if d == 3 else ("0123"[:d], np.arange(d))
    names = {f"s{i}": symbols[digit] for i, digit in enumerate(digits)}
    total = 0
    for term in text.replace(" − ", " + −").split(" + "):
        value = -1.0 if term.startswith("−") else 1.0
        for factor in term.removeprefix("−").replace("][", "]·[").split("·"):
            if factor.startswith("["):
                name, relation, rest = factor[1:-1].split(" ", 2)
                listed = names.get(rest, rest).strip("{}").split(", ")
                value *= (names[name] in listed) != (relation == "≠")
            else:
                value *= contents[digits[int(factor[1:])]] if factor in names else float(factor)
        total += value
    return total


@pytest.mark.parametrize(("d", "sites"), [(2, 1), (2, 4), (3, 2), (3, 3), (4, 1), (4, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_the_words_say_what_the_table_holds(d, sites, seed):
    rng = np.random.default_rng(seed)
    table = rng.integers(-1, 2, (d,) * sites) if seed else rng.normal(size=(d,) * sites)
    text = str(LocalObservable(table))
    for digits, value in np.ndenumerate(table):
        assert value_of(text, digits, d) == pytest.approx(value, abs=1e-8)
