from fractions import Fraction

import pytest

from spectral import exact, precise
from spectral.precise import convergence
from spectral.studies import verification
from spectral.studies.verification import Chain, Link


def failures(steps):
    return [link.name for step in steps for link in step() if not link.holds]


def test_every_link_holds_where_the_first_correction_nearly_vanishes():
    assert failures(Chain.read(1, 0.366).steps) == []


def test_extreme_density_passes_the_links_in_floats():
    assert failures(Chain.read("1e-12", 0).steps[:5]) == []


@pytest.mark.parametrize(
    ("owner", "name", "step", "expected"),
    [
        (verification, "blocks", 0, ["matrix against the blocks"]),
        (verification, "bands", 1, ["bands against an eigensolver"]),
        (verification, "blocks", 2, ["powers against the profile"]),
        (verification, "site_profile", 2, ["powers against the profile"]),
        (exact, "profile", 4, ["Fourier integral against fractions", "digits against fractions"]),
        (precise, "profile", 4, ["digits against fractions"]),
        (precise, "gamma_from_band", 6, ["from the band"]),
        (precise, "gamma_from_profile", 6, ["from the profile"]),
    ],
)
def test_a_slightly_wrong_route_breaks_its_links(monkeypatch, owner, name, step, expected):
    right = getattr(owner, name)

    def wrong(*arguments, rho, **others):
        return right(*arguments, rho=rho + Fraction(1, 10**10), **others)

    monkeypatch.setattr(owner, name, wrong)
    failed = failures([Chain.read("1/3", 0).steps[step]])
    assert len(failed) == len(expected)
    assert all(words in link for words, link in zip(expected, failed, strict=True))


def test_a_wrong_saddle_breaks_its_link(monkeypatch):
    right = verification.profile

    def wrong(*arguments, method, **others):
        return right(*arguments, method=method, **others) + 1e-13 * (method == "auto")

    monkeypatch.setattr(verification, "profile", wrong)
    assert len(failures([Chain.read("1/3", 0).steps[3]])) == 1


def test_an_erf_of_the_wrong_width_breaks_its_links(monkeypatch):
    right = convergence.variance
    monkeypatch.setattr(convergence, "variance", lambda r, t: right(r, t) * Fraction(1001, 1000))
    assert len(failures([Chain.read("1/3", 0).steps[5]])) == 3


def test_nan_does_not_hold():
    assert not Link("anything", float("nan"), 1).holds
