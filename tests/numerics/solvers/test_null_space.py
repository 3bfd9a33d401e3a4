import numpy as np
import pytest
import scipy.linalg
from scipy.sparse.linalg import aslinearoperator

from spectral.numerics.solvers import (
    Budget,
    SeveralSteadyStates,
    fixed_vectors,
    stationary_distribution,
)
from spectral.numerics.solvers.linear import solve

SIZE = 150
DENSE, MATRIX_FREE = (Budget(size, "this size", "shrink it") for size in (10**9, 10**6))
both_routes = pytest.mark.parametrize("budget", [DENSE, MATRIX_FREE], ids=["dense", "matrix-free"])


def chances(size, seed=0):
    matrix = np.random.default_rng(seed).random((size, size)) ** 8
    return matrix / matrix.sum(axis=1, keepdims=True)


@both_routes
@pytest.mark.parametrize("others", [[], [-1, 1 - 1e-6], [5, -3]])
def test_fixed_vectors_need_not_be_orthogonal_to_the_rest(budget, others):
    rng = np.random.default_rng(1)
    vectors = np.eye(SIZE) + rng.standard_normal((SIZE, SIZE)) / 14
    values = [1, 1, 1, *others, *rng.uniform(-0.8, 0.8, SIZE - 3 - len(others))]
    matrix = vectors * values @ np.linalg.inv(vectors)
    assert np.linalg.norm(matrix, 2) > 2
    rows = fixed_vectors(aslinearoperator(matrix), budget)
    assert np.allclose(rows @ rows.T, np.eye(3), rtol=0, atol=1e-12)
    assert scipy.linalg.subspace_angles(rows.T, vectors[:, :3]).max() < 1e-7


@both_routes
@pytest.mark.parametrize("miss", [3e-15, 1e-13, 3e-12])
def test_vectors_that_rounded_entries_do_not_quite_fix_are_kept(budget, miss):
    values = np.append([1 - miss, 1 + miss / 2, 1], np.linspace(0, 0.2, SIZE - 3))
    rows = fixed_vectors(aslinearoperator(np.diag(values)), budget)
    assert len(rows) == 3
    assert abs(rows[:, 3:]).max() < 1e-11


@both_routes
def test_the_linear_solver_ignores_the_fixed_part(budget):
    matrix = 0.999 * np.eye(SIZE) + 0.001 * np.roll(np.eye(SIZE), 1, axis=0)
    fixed = np.full((1, SIZE), SIZE**-0.5)
    columns = np.random.default_rng(0).standard_normal((SIZE, 2))
    expected = np.linalg.pinv(np.eye(SIZE) - matrix, 1e-9) @ columns
    solution = solve(aslinearoperator(matrix), columns, fixed, budget)
    assert abs(solution - expected).max() < 1e-8 * abs(expected).max()


@both_routes
@pytest.mark.parametrize("kind", ["plain", "periodic", "transient", "slow"])
def test_the_steady_state_is_that_of_elimination(budget, kind):
    part, none = chances(SIZE // 2), np.zeros((SIZE // 2,) * 2)
    matrix = {
        "plain": chances(SIZE),
        "periodic": np.block([[none, part], [part[::-1], none]]),
        "transient": np.block([[part, none], [part / 2, part / 2]]),
        "slow": 0.9999 * scipy.linalg.block_diag(part, part) + 1e-4 * chances(SIZE),
    }[kind]
    state = stationary_distribution(aslinearoperator(matrix), budget)
    assert state.min() >= 0
    assert abs(state @ matrix - state).sum() < 1e-13
    expected = np.linalg.solve(np.eye(SIZE) - matrix.T + 1, np.ones(SIZE))
    assert abs(state - expected).sum() < 1e-9


@both_routes
def test_one_isolated_state_makes_several_steady_states(budget):
    operator = aslinearoperator(scipy.linalg.block_diag(chances(SIZE), 1))
    with pytest.raises(SeveralSteadyStates, match="several steady states at this size"):
        stationary_distribution(operator, budget)


def test_an_iteration_that_stalls_gives_the_true_reason():
    slow = aslinearoperator(np.diag(1 - np.geomspace(1e-7, 1, SIZE)))
    with pytest.raises(np.linalg.LinAlgError, match=r"close to 1.*raise max_bytes"):
        fixed_vectors(slow, Budget(30_000, "this size", "shrink it"))
    assert not len(fixed_vectors(slow, MATRIX_FREE))
