import numpy as np
import pytest
import scipy.sparse.linalg

import spectral
from spectral import Gate, truncated_propagator
from spectral.bloch.truncated import arnoldi, eigenvalues
from spectral.bloch.truncated import spectrum as string_spectrum
from tests.bloch.truncated.exact_strings import exact_eigenvalues
from tests.bloch.truncated.sample_gates import CHAOTIC, SWAP, random_mixture

JORDAN_BLOCK_AT_A_NINTH = (0, 5, 8, 3, 7, 1, 2, 6, 4)  # At support 3


@pytest.fixture
def by_arpack(monkeypatch):
    """The resonances from ARPACK alone, at a support small enough to check them quickly."""

    def resonances(step, k, count=6):
        with monkeypatch.context() as patch:
            for name in ("DENSE_SUPPORT", "FALLBACK_SUPPORT", "ARNOLDI_SHARE"):
                patch.setattr(string_spectrum, name, 0)
            return step.resonances(k, count)

    return resonances


@pytest.mark.parametrize("images", [JORDAN_BLOCK_AT_A_NINTH, Gate.hard_core().images])
def test_the_whole_spectrum_is_that_of_the_exact_polynomial(images):
    step = truncated_propagator(support=3, gate=Gate.from_permutation(images))
    expected = eigenvalues.ranked(exact_eigenvalues(images, 3))
    assert abs(step.resonances(0, 36) - expected).max() < 1e-7


def test_a_plain_eigensolver_would_scatter_that_jordan_block():
    step = truncated_propagator(support=3, gate=Gate.from_permutation(JORDAN_BLOCK_AT_A_NINTH))
    assert abs(abs(np.linalg.eigvals(step.matrix(0))).max() - 1 / 9) > 1e-6


@pytest.mark.parametrize("tunnelling", [0, 0.26, 0.4])
@pytest.mark.parametrize("support", [1, 2, 3, 4])
def test_the_hard_core_has_the_bands_and_the_vacancies(support, tunnelling):
    step = truncated_propagator(support=support, gate=Gate.hard_core(tunnelling))
    symbol = spectral.blocks(rho="2/3", tunnelling=tunnelling).symbol(0.8)
    expected = np.array([*np.linalg.eigvals(symbol), np.exp(0.8j), np.exp(-0.8j)])
    assert eigenvalues.distances(expected, step.resonances(0.8, step.dimension)).max() < 1e-7


def test_close_eigenvalues_that_are_well_defined_stay_apart():
    values = truncated_propagator(support=3).resonances(1e-7, 5)
    assert values.imag == pytest.approx([1e-7, 1e-7, 0, -1e-7, -1e-7], abs=1e-13)


def test_ties_go_by_the_real_and_then_the_imaginary_part():
    values = np.array([0.5, -1, -1j, 1j * (1 - 1e-15), 1 - 1e-14])
    assert np.allclose(eigenvalues.ranked(values), [1, 1j, -1j, -1, 0.5])


def test_a_small_eigenvalue_survives_beside_a_long_jordan_block_at_zero():
    matrix = np.diag(np.ones(13), 1)
    matrix[11, 12] = matrix[12, 13] = 0
    matrix[12, 12], matrix[13, 13] = 0.01, 0.5
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((14, 14)))[0]
    values = eigenvalues.leading_eigenvalues(turn @ matrix @ turn.T, len)
    assert abs(values - [0.5, 0.01, *[0] * 12]).max() < 1e-10


def test_eigenvalues_that_rounding_destroys_are_refused():
    matrix = np.diag(np.linspace(0.3, 0.4, 12)) + np.diag(np.full(11, 0.5), 1)
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((12, 12)))[0]
    with pytest.raises(np.linalg.LinAlgError, match="not converged"):
        eigenvalues.leading_eigenvalues(turn @ matrix @ turn.T, len)


@pytest.mark.parametrize(
    ("gate", "k", "count"),
    [
        (CHAOTIC, 0, 6),
        (random_mixture(3), 0.7, 6),
        (Gate.hard_core(), 0, 8),  # 1 five times
        (Gate.hard_core(0.4), 0.7, 6),
        (Gate.from_permutation((0, 1, 2, 3, 7, 4, 6, 8, 5)), 0, 6),  # Roots of unity abound.
        (Gate.from_permutation(range(9)), 0.7, 3),
        (SWAP, 0, 3),
        (Gate(np.full((9, 9), 1 / 9)), 0, 2),
    ],
)
def test_arpack_agrees_with_the_dense_solver(by_arpack, gate, k, count):
    step = truncated_propagator(support=4, gate=gate)
    assert abs(by_arpack(step, k, count) - step.resonances(k, count)).max() < 1e-9


def test_arpack_is_reproducible_and_leaves_the_global_seed_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    first, second = (truncated_propagator(support=6, gate=CHAOTIC).resonances(0, 2) for _ in "12")
    assert np.array_equal(first, second)
    assert np.array_equal(np.random.get_state()[1], before)  # noqa: NPY002


def test_arpack_gives_no_scattered_jordan_block(by_arpack):
    step = truncated_propagator(support=4, gate=Gate.from_permutation((0, 7, 8, 1, 6, 4, 2, 5, 3)))
    expected = step.resonances(0, 5)
    assert np.allclose(abs(expected[2:]), 4 / 9, rtol=0, atol=1e-12)
    assert abs(by_arpack(step, 0, 5) - expected).max() < 1e-7


def test_a_run_that_does_not_converge_raises(monkeypatch):
    monkeypatch.setattr(arnoldi, "MAX_RESTARTS", 1)
    monkeypatch.setattr(arnoldi, "_POWERS", (1,))
    with pytest.raises(np.linalg.LinAlgError, match="not converged"):
        truncated_propagator(support=8, gate=CHAOTIC).resonances(0)


def test_vectors_with_a_large_residual_are_not_believed(monkeypatch):
    def careless(operator, count, **settings):
        vectors = np.random.default_rng(0).standard_normal((operator.shape[0], count))
        return np.ones(count), vectors

    expected = truncated_propagator(support=4, gate=CHAOTIC).resonances(0)
    monkeypatch.setattr(scipy.sparse.linalg, "eigs", careless)
    with pytest.raises(np.linalg.LinAlgError, match="residual"):
        truncated_propagator(support=8, gate=CHAOTIC).resonances(0)
    monkeypatch.setattr(string_spectrum, "DENSE_SUPPORT", 0)
    monkeypatch.setattr(string_spectrum, "ARNOLDI_SHARE", 0)
    taken_over = truncated_propagator(support=4, gate=CHAOTIC).resonances(0)
    assert abs(taken_over - expected).max() < 1e-12
