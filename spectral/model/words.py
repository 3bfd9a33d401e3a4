"""A function of a few sites, written as a short sum of products of one-site functions."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from spectral.common.arrays import Floats
from spectral.model.site import Site

_NEGLIGIBLE = 1e-11
"""The share of the largest value below which a coefficient counts as rounding."""
_SEARCH_WORK = 10**7
"""About how many values may be expanded in trying other words."""

_Word: TypeAlias = tuple[int, ...]
"""A function of one site, by its values: the constant, the site's content, or an indicator."""
_Terms: TypeAlias = dict[tuple[_Word, ...], float]


@dataclass(frozen=True)
class Vocabulary:
    """A basis of the functions of one site, which starts with the constant."""

    words: tuple[_Word, ...]

    @cached_property
    def values(self) -> Floats:
        """A row for each word."""
        return np.array(self.words, dtype=np.float64)

    @cached_property
    def to_coefficients(self) -> Floats:
        return np.linalg.inv(self.values.T).astype(np.float64)


def vocabularies(site: Site, occurs: NDArray[np.bool_] | None = None) -> list[Vocabulary]:
    """The bases worth trying, the most natural first, for functions of the digits that occur."""
    count = site.local_dim
    digits = np.arange(count) if occurs is None else np.flatnonzero(occurs)
    brackets = [tuple(row) for row in np.eye(count, dtype=int)[digits].tolist()]
    content, occupied = tuple(site.contents.tolist()), (0,) + (1,) * (count - 1)
    wishes = [brackets[:omitted] + brackets[omitted + 1 :] for omitted in range(len(digits))]
    if site.is_charged:
        wishes = [[content, *brackets], [content, occupied, *brackets], *wishes]
    else:
        wishes += [[content, *brackets[2:], *brackets], [occupied, *brackets[2:], *brackets]]
    bases = []
    for wish in wishes:
        words = [(1,) * count]
        for word in wish:
            if np.linalg.matrix_rank(np.array([*words, word])[:, digits]) > len(words):
                words.append(word)
        bases.append(Vocabulary(tuple(words)))
    return list(dict.fromkeys(bases))


def in_words(table: Floats, site: Site) -> str:
    """Such as ``s0 + 2·[s0 = 0][s2 = 0]``, in the fewest terms that a short search finds."""
    floor = _NEGLIGIBLE * abs(table).max()
    terms = _joined(_fewest_terms(table, site, floor), site, floor)

    def place(words: tuple[_Word, ...]) -> tuple[object, ...]:
        sites = [i for i, word in enumerate(words) if not _is_constant(word)]
        span = sites[-1] - sites[0] if sites else -1
        return -span, -len(sites), sites, [[-abs(value) for value in word] for word in words]

    text = ""
    for words in sorted(terms, key=place):
        factors = [_name(w, f"s{i}", site) for i, w in enumerate(words) if not _is_constant(w)]
        text += _signed_term(terms[words], factors)
    return text.removeprefix(" + ").replace(" − ", "−", text.startswith(" − ")) or "0"


def _fewest_terms(table: Floats, site: Site, floor: float) -> _Terms:
    """The expansion in the best words for even and for odd sites, then changed site by site."""
    options = _all_vocabularies(site)

    def count(choice: list[Vocabulary]) -> int:
        return int(np.count_nonzero(abs(_expand(table, choice)) > floor))

    affordable = max(_SEARCH_WORK // table.size, len(options))
    pairs = sorted(product(options, repeat=2), key=lambda pair: pair[0] != pair[1])[:affordable]
    best = min(([pair[axis % 2] for axis in range(table.ndim)] for pair in pairs), key=count)
    for axis in range(min(table.ndim, affordable // len(options))):
        changed = ([*best[:axis], option, *best[axis + 1 :]] for option in options)
        best = min([best, *changed], key=count)
    coefficients = _expand(table, best)
    return {
        tuple(best[axis].words[word] for axis, word in enumerate(term)): coefficients[tuple(term)]
        for term in np.argwhere(abs(coefficients) > floor).tolist()
    }


@cache
def _all_vocabularies(site: Site) -> list[Vocabulary]:
    return vocabularies(site)


def _expand(table: Floats, choice: list[Vocabulary]) -> Floats:
    for vocabulary in choice:
        table = np.tensordot(table, vocabulary.to_coefficients, axes=(0, 1))
    return table


def _joined(terms: _Terms, site: Site, floor: float) -> _Terms:
    """Join terms that differ on one site only, as long as that leaves fewer."""
    before = len(terms) + 1
    while 1 < len(terms) < before:
        before = len(terms)
        for axis in range(len(next(iter(terms)))):
            groups: dict[tuple[_Word, ...], dict[_Word, float]] = defaultdict(dict)
            for words, coefficient in terms.items():
                groups[words[:axis] + words[axis + 1 :]][words[axis]] = coefficient
            terms = {
                (*others[:axis], word, *others[axis:]): coefficient
                for others, group in groups.items()
                for word, coefficient in _shortest(group, site, floor).items()
            }
    return terms


def _shortest(terms: dict[_Word, float], site: Site, floor: float) -> dict[_Word, float]:
    """A function of one site as it is, or by its level sets, or by those and its content."""
    if len(terms) == 1:
        return terms
    values = np.array(list(terms.values())) @ np.array(list(terms))
    content = tuple(site.contents.tolist())
    options = [terms]
    for slope in (0.0, values[1] - values[0]):
        rest = values - slope * site.contents
        levels = {tuple((abs(rest - v) <= floor).astype(int).tolist()): v for v in rest.tolist()}
        if (np.sum(list(levels), axis=0) == 1).all():  # Else rounding blurs the sets.
            levels[content] = levels.get(content, 0) + slope
            options.append({word: v for word, v in levels.items() if abs(v) > floor})
    return min(options, key=len)


def _is_constant(word: _Word) -> bool:
    return min(word) == 1


def _name(word: _Word, variable: str, site: Site) -> str:
    if word == tuple(site.contents.tolist()):
        return variable
    inside = [symbol for symbol, value in zip(site.symbols, word, strict=True) if value]
    if len(inside) == 1:
        return f"[{variable} = {inside[0]}]"
    if len(inside) == len(word) - 1:
        return f"[{variable} ≠ {site.symbols[word.index(0)]}]"
    return f"[{variable} ∈ {{{', '.join(inside)}}}]"


def _signed_term(coefficient: float, factors: list[str]) -> str:
    size = f"{abs(coefficient):.10g}"
    product = "·".join(factors if size == "1" and factors else [size, *factors])
    return (" − " if coefficient < 0 else " + ") + product.replace("]·[", "][")
