"""A function of a few sites, written as a short sum of products of one-site functions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spectral.common.arrays import Floats
from spectral.model.site import Site

_NEGLIGIBLE = 1e-11
"""The share of the largest value below which a coefficient counts as rounding."""


@dataclass(frozen=True, eq=False)
class _Vocabulary:
    """A basis of the functions of one site, which starts with the constant."""

    words: list[str]
    """With ``{}`` for the site."""
    to_coefficients: Floats


def in_words(table: Floats, site: Site) -> str:
    """Such as ``s0 + 2·[s0 = 0][s2 = 0]``, in the fewest terms that changing one site finds."""
    options = _vocabularies(site)
    floor = _NEGLIGIBLE * abs(table).max()

    def terms(choice: list[_Vocabulary]) -> int:
        return int(np.count_nonzero(abs(_expand(table, choice)) > floor))

    best = min(([option] * table.ndim for option in options), key=terms)
    for axis in range(table.ndim):
        best = min(
            ([*best[:axis], o, *best[axis + 1 :]] for o in [best[axis], *options]), key=terms
        )
    coefficients = _expand(table, best)
    present = np.argwhere(abs(coefficients) > floor).tolist()
    present.sort(key=lambda term: (-np.count_nonzero(term), [-bool(word) for word in term], term))
    text = ""
    for term in present:
        factors = [best[axis].words[word].format(f"s{axis}") for axis, word in enumerate(term)]
        text += _signed_term(float(coefficients[tuple(term)]), [f for f in factors if f])
    return text.removeprefix(" + ").replace(" − ", "−", text.startswith(" − ")) or "0"


def _vocabularies(site: Site) -> list[_Vocabulary]:
    count = site.local_dim
    brackets = [(f"[{{}} = {symbol}]", np.eye(count)[i]) for i, symbol in enumerate(site.symbols)]
    bases = [brackets[:omitted] + brackets[omitted + 1 :] for omitted in range(count)]
    content = ("{}", site.contents.astype(np.float64))
    if site.is_charged:
        bases = [[content, brackets[0]], [content, ("[{} ≠ 0]", 1 - brackets[0][1])], *bases]
    elif count == 2:
        bases[0] = [content]
    else:
        bases += [[content, *brackets[2:]], [("[{} ≠ 0]", 1 - brackets[0][1]), *brackets[2:]]]
    return [
        _Vocabulary(
            ["", *(word for word, _ in basis)],
            np.linalg.inv(np.transpose([np.ones(count), *(values for _, values in basis)])),
        )
        for basis in bases
    ]


def _expand(table: Floats, choice: list[_Vocabulary]) -> Floats:
    for vocabulary in choice:
        table = np.tensordot(table, vocabulary.to_coefficients, axes=(0, 1))
    return table


def _signed_term(coefficient: float, factors: list[str]) -> str:
    size = f"{abs(coefficient):.10g}"
    product = "·".join(factors if size == "1" and factors else [size, *factors])
    return (" − " if coefficient < 0 else " + ") + product.replace("]·[", "][")
