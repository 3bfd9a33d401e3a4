"""Each mistake is planted in a simulator of mean charges, which shares no code with it."""

import numpy as np
import pytest

import spectral
from spectral.testing import assert_profile

QUENCH = {"rho": 0.4, "mu_left": -0.1, "mu_right": 0.3}
T = 7
X = np.arange(-T - 2, T + 4)


def site_means(layers=2 * T, *, half=60, wall=2, first=0, r=0.4, mu=(-0.1, 0.3)):
    """On a ring whose right half starts at the site `wall`. Negative sites index from the end."""
    sites = np.arange(4 * half)
    m = np.where((sites - wall) % (4 * half) < 2 * half, mu[1], mu[0])
    for layer in range(first, first + layers):
        left = sites[layer % 2 :: 2]
        right = (left + 1) % (4 * half)
        m[left], m[right] = r * m[left] + (1 - r) * m[right], r * m[right] + (1 - r) * m[left]
    return m


def cell_means(layers=2 * T, x=X, **mistakes):
    m = site_means(layers, **mistakes)
    return m.take(2 * x, mode="wrap") + m.take(2 * x + 1, mode="wrap")


def diagnosis(actual, x=X, t=T, **options):
    with pytest.raises(AssertionError) as caught:
        assert_profile(actual, x, t, **{**QUENCH, **options})
    return str(caught.value).split("\n", 3)[-1]


MISTAKES = {
    "per site": (cell_means() / 2, ["charge per site for charge per cell"]),
    "mirrored": (cell_means(mu=(0.3, -0.1)), ["mirrored"]),
    "wall right": (
        cell_means(wall=4),
        ["one cell off (it is between x = 1 and 2,"],
    ),
    "wall left": (cell_means(wall=0), ["one cell off (it is between x = -1 and 0,"]),
    "layers": (cell_means(T), ["layers are counted as steps"]),
    "vacancies": (cell_means(r=0.6), ["rho and 1 - rho"]),
    "vacancies, same bias": (cell_means(r=0.6, mu=(-0.15, 0.45)), ["rho and 1 - rho"]),
    "order": (cell_means(first=1, wall=1), ["other order"]),
    "order, other wall": (cell_means(first=1, wall=3), ["other order"]),
    "ring": (cell_means(half=12), ["a ring that is too short"]),
    "doubled": (2 * cell_means(), ["too large by a factor 2"]),
    "sign": (-cell_means(), ["opposite sign"]),
    "reversed": (cell_means(x=-X), ["mirrored", "one cell off"]),
    "half, moved": (cell_means(wall=0) / 2, ["charge per site", "one cell off"]),
    "wall in a cell": (cell_means(wall=1), ["slip: the wall is one site off"]),
    "sites": (site_means()[X], ["x counts sites"]),
    "sites, order": (site_means(first=1)[X + 1], ["x counts sites", "other order"]),
}


def test_the_simulator_without_a_mistake_passes():
    assert assert_profile(cell_means(), X, T, **QUENCH) is None


@pytest.mark.parametrize(("actual", "mistakes"), MISTAKES.values(), ids=MISTAKES)
@pytest.mark.parametrize("noise", [0, 1e-4])
def test_mistakes_are_named(actual, mistakes, noise):
    statistics = {"stderr": noise, "samples": 10**8} if noise else {}
    noisy = actual + noise * np.random.default_rng(0).normal(size=X.size)
    named = diagnosis(noisy, **statistics)
    assert all(mistake in named for mistake in mistakes), named
    assert named.count("), and ") == len(mistakes) - 1


@pytest.mark.parametrize(
    ("layers", "mistake"),
    [(2 * T + 2, "one step too many"), (2 * T - 2, "too few"), (4 * T, "twice"), (0, "nothing")],
)
def test_a_wrong_number_of_steps_is_named(layers, mistake):
    assert mistake in diagnosis(cell_means(layers))


def test_tunnelling():
    assert "tunnelling is left out" in diagnosis(cell_means(), tunnelling=0.5)
    assert "rho and 1 - rho" in diagnosis(cell_means(r=0.3), tunnelling=0.5)


def test_exchanged_densities_are_named_though_mu_exceeds_one_minus_rho():
    actual = cell_means(r=0.1, mu=(-0.8, 0.5))
    assert "rho and 1 - rho" in diagnosis(actual, rho=0.9, mu_left=-0.8, mu_right=0.5)


def test_an_index_for_x_is_named():
    assert "the wall is 9 cells off" in diagnosis(cell_means(), np.arange(X.size))
    whole_ring = cell_means(x=np.arange(-19, 21), half=20)
    named = diagnosis(whole_ring, np.arange(40))
    assert "40 cells" in named
    assert "the wall is 19 cells off" in named


def test_several_times_at_once():
    t = np.array([2, 5, 8])
    assert "layers are counted" in diagnosis([cell_means(n) for n in t], t=t[:, None])


@pytest.mark.parametrize(("half", "t"), [(12, 5), (6, 10), (5, 23)])
def test_a_real_short_ring_is_recognised_however_long_it_has_run(half, t):
    x, samples = np.arange(1 - half, half + 1), 40_000
    signs = np.repeat(np.where(x <= 0, -1, 1), 2)
    start = signs * (np.random.default_rng(2).random((samples, signs.size)) < 0.8)
    charges = spectral.evolve(start, t)
    q = charges[:, 0::2] + charges[:, 1::2]
    statistics = {"stderr": q.std(axis=0) / samples**0.5, "samples": samples}
    named = diagnosis(q.mean(axis=0), x, t, rho=0.8, mu_left=-0.8, mu_right=0.8, **statistics)
    assert "ring that is too short" in named


def test_the_order_of_the_layers_alone_leaves_the_profile_of_cells_as_it_is():
    # All 3^8 configurations with their weights, for a quench of two cells against two.
    starts = np.indices((3,) * 8).reshape(8, -1).T - 1
    mu = np.repeat([-0.1, 0.3], 4)
    weights = np.where(starts == 0, 0.6, (0.4 + starts * mu) / 2).prod(axis=1)
    right = weights @ spectral.evolve(starts, 2)
    swapped = weights @ np.roll(spectral.evolve(np.roll(starts, 1, axis=1), 2), -1, axis=1)
    assert abs(right - swapped).max() > 0.01
    assert (right - swapped).reshape(4, 2).sum(axis=1) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(
    "actual",
    [
        cell_means() / 2 + 1e-3 * (X == 9),
        np.random.default_rng(0).normal(size=X.size),
        1.7e308 * (-1.0) ** X,
    ],
)
def test_no_mistake_is_named_unless_it_fits_every_value(actual):
    assert diagnosis(actual).startswith("None of the usual slips fits.")


@pytest.mark.parametrize("x", [[-1, 0, 1, 2], [-30, -10, 10, 30]])
@pytest.mark.parametrize("bump", [[0, 0.3, 0.3, 0], [0.3, 0, 0, 0.3]])
def test_a_bump_in_place_of_a_wall_fails_with_no_mistake(x, bump):
    with pytest.raises(AssertionError, match="None of the usual slips fits"):
        assert_profile(bump, x, 5, rho=0.5, mu_left=-0.1, mu_right=0.4)


@pytest.mark.parametrize(
    ("steps", "changes", "words"),
    [
        (0, {}, "nothing has moved"),
        (10, {"tunnelling": 1}, "pass through each other"),
        (10, {"mu_left": -0.2 / 3, "mu_right": 0.2 / 3}, "mean charge of a particle"),
    ],
)
def test_of_the_mistakes_that_fit_noisy_data_the_true_one_is_named(steps, changes, words):
    quench, x = {"rho": 1 / 3, "mu_left": -0.2, "mu_right": 0.2}, range(-10, 12)
    samples = 1000 if steps == 0 else 4000
    run = spectral.montecarlo.profile(x, steps, **quench | changes, samples=samples, rng=1)
    with pytest.raises(AssertionError, match=words):
        assert_profile(run.mean, x, 10, **quench, stderr=run.stderr, samples=samples)
