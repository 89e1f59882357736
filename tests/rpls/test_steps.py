"""Every update of v against a general convex solver, or against its optimality conditions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

import splsr
from splsr._core.rpls import FusedLasso, GroupLasso, Lasso
from support import rpls_oracle as oracle

P = 12
GROUPS = np.array([0, 0, 1, 2, 1, 1, 3, 3, 3, 3, 2, 4], np.intp)
POSITIONS = np.cumsum(np.random.default_rng(3).uniform(0.5, 1.5, P))
METRICS = {
    "identity": None,
    "definite": oracle.definite(P),
    "laplacian": splsr.laplacian(POSITIONS, 3).toarray(),
    "smoother": splsr.smoother(POSITIONS, 3).toarray(),
    "low rank": oracle.definite(P)[:, :5] @ oracle.definite(P)[:5],
}
each_penalty = pytest.mark.parametrize("name", ["lasso", "group", "fused"])
both_signs = pytest.mark.parametrize("nonneg", [False, True])


def options(name):
    return {"penalty": name, "groups": GROUPS if name == "group" else None}


@each_penalty
@both_signs
@pytest.mark.parametrize("level", [0, 0.05, 0.4, 10])
def test_operator_matches_convex_solver(name, nonneg, level):
    values = np.random.default_rng(1).normal(size=P) + np.repeat([1.5, -1, 0.5], 4)
    kind = {"lasso": Lasso, "fused": FusedLasso, "group": GroupLasso}[name]
    ours = kind(GROUPS if name == "group" else P, nonneg)(values, level)
    assert_allclose(ours, oracle.convex_step(values, level, name, nonneg, None, GROUPS), atol=1e-4)


@given(
    st.lists(st.integers(-3, 3), min_size=1, max_size=25), st.sampled_from([1e-18, 0.25, 0.5, 1])
)
def test_fused_operator_with_ties(values, level):
    values = np.array(values, float)
    ours, theirs = (
        FusedLasso(len(values), False)(values, level),
        oracle.convex_step(values, level, "fused", False),
    )
    assert_allclose(ours, theirs, atol=1e-4)


@each_penalty
@both_signs
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("fraction", [0.02, 0.4])
def test_loadings_solve_the_convex_step(name, nonneg, metric, fraction):
    x, y = oracle.make_data()
    given_q = METRICS[metric]
    Q = np.eye(P) if given_q is None else given_q
    fit = splsr.rpls(x, y, 2, fraction=fraction, nonneg=nonneg, Q=given_q, **options(name))
    cross = oracle.deflated(x, y, fit.loadings[:, :1], Q)
    v, u, level = fit.loadings[:, 1], fit.y_weights[:, 1], fit.lambda_[1]
    theirs = oracle.convex_step(cross @ u, level, name, nonneg, Q, GROUPS)

    def cost(point):
        gap = cross @ u - point
        return gap @ Q @ gap / 2 + level * oracle.penalty_of(point, name, GROUPS).value

    ours = v * fit.objective[1]
    assert cost(ours) <= cost(theirs) * (1 + 1e-8)
    assert_allclose(Q @ ours, Q @ theirs, atol=1e-3 * np.abs(Q @ theirs).max())
    assert not nonneg or v.min() >= 0
    assert v @ Q @ v == pytest.approx(1)
    assert_allclose(u, cross.T @ Q @ v / np.linalg.norm(cross.T @ Q @ v), atol=1e-7)
    penalty = oracle.penalty_of(v, name, GROUPS).value
    assert fit.objective[1] == pytest.approx(v @ Q @ cross @ u - level * penalty)


@each_penalty
@both_signs
@pytest.mark.parametrize("metric", ["identity", "definite", "laplacian"])
@pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning")
def test_objective_never_decreases(name, nonneg, metric):
    x, y = oracle.make_data(q=4, seed=5)
    settings = {"fraction": 0.3, "nonneg": nonneg, "Q": METRICS[metric], **options(name)}
    objective = [splsr.rpls(x, y, 1, maxstep=m, **settings).objective[0] for m in range(1, 9)]
    assert np.diff(objective).min() >= -1e-8 * objective[0]
    assert objective[-1] > objective[0]


def random_graph(p):
    rng = np.random.default_rng(0)
    edges = sparse.coo_array((np.ones(2 * p), rng.integers(p, size=(2, 2 * p))), shape=(p, p))
    return sparse.csgraph.laplacian(edges + edges.T).tocsr()


LARGE = {
    "laplacian": lambda p: splsr.laplacian(np.arange(p), 5),
    "shuffled": lambda p: splsr.laplacian(np.random.default_rng(0).permutation(p), 5),
    "with gaps": lambda p: splsr.laplacian(np.arange(p) ** 1.2, 5),
    "smoother": lambda p: splsr.smoother(np.arange(p), 6),
    "wide smoother": lambda p: splsr.smoother(np.arange(p), 25),
    "graph too tangled to factor": random_graph,
}


@both_signs
@pytest.mark.parametrize("metric", LARGE)
@pytest.mark.parametrize("fraction", [1e-4, 0.3])
def test_large_lasso_steps_are_optimal(metric, nonneg, fraction):
    p = 1500 if metric.startswith("graph") else 400
    x, y = oracle.make_data(p=p, q=2)
    Q = LARGE[metric](p)
    fit = splsr.rpls(x, y, 1, fraction=fraction, nonneg=nonneg, Q=Q)
    v, level = fit.loadings[:, 0] * fit.objective[0], fit.lambda_[0]
    slope = Q @ (oracle.cross_products(x, y) @ fit.y_weights[:, 0] - v) / level
    assert_allclose(slope[v != 0], np.sign(v[v != 0]), atol=1e-5)
    assert (slope if nonneg else np.abs(slope)).max() <= 1 + 1e-5


@both_signs
def test_laplacian_constant_is_fixed_as_documented(nonneg):
    x, y = oracle.make_data()
    v = splsr.rpls(x, y, 1, 1e-3, nonneg=nonneg, Q=METRICS["laplacian"]).loadings[:, 0]
    assert (v.min() if nonneg else np.median(v)) == pytest.approx(0, abs=1e-15)


def test_unpenalised_laplacian_loadings_are_the_papers():
    x, y = oracle.make_data()
    Q = METRICS["laplacian"]
    fit = splsr.rpls(x, y, 1, 0, Q=Q)
    a = oracle.cross_products(x, y) @ fit.y_weights[:, 0]
    assert_allclose(fit.loadings[:, 0], a / np.sqrt(a @ Q @ a))
    shifted = splsr.rpls(x, y, 1, 0, Q=Q, nonneg=True)
    assert_allclose(shifted.loadings, fit.loadings - fit.loadings.min(), atol=1e-8)


@both_signs
@pytest.mark.parametrize("metric", ["identity", "definite"])
@each_penalty
def test_users_operator_equals_the_built_in_one(name, metric, nonneg):
    x, y = oracle.make_data()
    kind = {"lasso": Lasso, "fused": FusedLasso, "group": GroupLasso}[name]
    operator = kind(GROUPS if name == "group" else P, False)
    settings = {"nonneg": nonneg, "Q": METRICS[metric], "eps": 1e-6}
    ours = splsr.rpls(x, y, 1, 5.0, **settings, **options(name))
    theirs = splsr.rpls(x, y, 1, 5.0, penalty=operator, **settings)
    assert_allclose(theirs.loadings, ours.loadings, atol=1e-7)


def test_users_operator_sees_the_users_units():
    x, y = oracle.make_data(q=1)
    calls = []
    splsr.rpls(x, 1000 * y, 1, 7.0, penalty=lambda a, level: calls.append((a, level)) or a)
    assert_allclose(calls[0][0], oracle.cross_products(x, 1000 * y)[:, 0])
    assert calls[0][1] == 7
