import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.linalg import block_diag

from splsr import Penalty_matrix, penalized_pls, penalized_pls_cv
from splsr._core.ppls import penalized_gram
from splsr._input.tables import as_table
from splsr._ppls.penalty import as_penalty
from support.ppls_oracle import assert_close, nipals, problem


def star(p):
    """The Laplacian of a graph that no ordering makes banded."""
    edges = sparse.coo_array((np.ones(p - 1), (np.zeros(p - 1, int), np.arange(1, p))), (p, p))
    return sparse.csr_array(sparse.csgraph.laplacian(edges + edges.T))


def penalty_of_kind(kind, p=40):
    root = np.random.default_rng(1).normal(size=(p, p))
    shuffled = np.ix_(*2 * [np.argsort(root[0])])
    return {
        "banded": 7 * Penalty_matrix(p),
        "negative": -0.2 * Penalty_matrix(p, 1),
        "star": 3 * star(p).toarray(),
        "shuffled": 7 * Penalty_matrix(p)[shuffled],
        "dense": root @ root.T,
    }[kind]


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("sizes", [[7], [4, 9, 6], [1], [2, 1, 8, 3]])
def test_penalty_matrix_sums_squared_differences(sizes, order):
    differences = block_diag(*[np.diff(np.eye(m), order, axis=0) for m in sizes])
    expected = differences.T @ differences
    np.testing.assert_array_equal(Penalty_matrix(sizes, order), expected)
    np.testing.assert_array_equal(Penalty_matrix(sizes, order, sparse=True).toarray(), expected)


@pytest.mark.parametrize("kind", ["banded", "negative", "star", "shuffled", "dense"])
@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sparse.coo_array, sparse.csc_matrix])
@pytest.mark.parametrize("q", [1, 2])
def test_every_structure_gives_the_same_fit(kind, form, q):
    x, y = problem(20, 40, q)
    penalty = penalty_of_kind(kind)
    expected = nipals(x, y, penalty, 5).squeeze()
    for kernel in (False, True):
        assert_close(penalized_pls(x, y, form(penalty), 5, kernel).coefficients, expected)


@pytest.mark.parametrize(
    ("kind", "form"),
    [("banded", "BandedPenalty"), ("star", "SparsePenalty"), ("dense", "DensePenalty")],
)
def test_structure_is_found_and_its_factor_pickles(kind, form):
    x = np.asfortranarray(problem(300, 40)[0])
    matrix = penalty_of_kind(kind)
    penalty = as_penalty(matrix, as_table(x, "X"))
    assert type(penalty).__name__ == form
    factor = pickle.loads(pickle.dumps(penalty.factor(2.0)))
    assert_close(penalized_gram(x, factor), x @ np.linalg.solve(np.eye(40) + 2 * matrix, x.T))


@pytest.mark.parametrize("build", [lambda p: Penalty_matrix(p, sparse=True), star])
def test_a_sparse_penalty_too_large_to_be_dense(build):
    p = 10_000
    x, y = problem(6, p)
    penalty = build(p)
    tracemalloc.start()
    weight = penalized_pls(x, y, penalty, 1).projection[:, 0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < p * p / 4
    image, products = weight + penalty @ weight, (x - x.mean(0)).T @ y
    assert_close(image / image[-1], products / products[-1], 1e-7)


@pytest.mark.parametrize("kind", ["banded", "star", "dense"])
@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sparse.csr_array])
def test_faulty_penalties_are_refused(kind, form):
    x, y = problem(20, 40)
    penalty = penalty_of_kind(kind)
    with pytest.raises(ValueError, match=r"I \+ P is not positive definite"):
        penalized_pls(x, y, form(-penalty))
    with pytest.raises(ValueError, match="lambda_ = 50 is not positive definite"):
        penalized_pls_cv(x, y, form(-penalty), [0, 50])
    penalty[0, 1] = 1234
    with pytest.raises(ValueError, match=r"symmetric, but P\[0, 1\] is 1234"):
        penalized_pls(x, y, form(penalty))
    penalty[2, 1] = np.nan
    with pytest.raises(ValueError, match=r"P has 1 .*row 2"):
        penalized_pls(x, y, form(penalty))


@pytest.mark.parametrize(
    ("penalty", "error", "message"),
    [
        (-np.eye(8), ValueError, "not positive definite"),
        (-np.ones((8, 8)) / 8, ValueError, "not positive definite"),
        (1e20 * Penalty_matrix(8), ValueError, "rounding loses I"),
        (np.eye(7), ValueError, r"shape \(8, 8\)"),
        (np.ones(8), ValueError, r"shape \(8, 8\)"),
        (sparse.eye_array(7), ValueError, r"shape \(8, 8\)"),
        (3.0, TypeError, "Penalty_matrix"),
    ],
)
def test_unusable_penalties_name_the_cause(penalty, error, message):
    with pytest.raises(error, match=message):
        penalized_pls(*problem(20, 8), penalty)


def test_rounding_asymmetry_is_accepted():
    x, y = problem(20, 40)
    penalty = penalty_of_kind("dense")
    skewed = penalty + np.triu(penalty) * 1e-14
    assert_close(penalized_pls(x, y, skewed, 3).coef(), penalized_pls(x, y, penalty, 3).coef())


def test_a_labelled_penalty_is_matched_by_name():
    x, y = problem(20, 5)
    names, penalty = list("abcde"), 9 * Penalty_matrix(5)
    mixed = pd.DataFrame(penalty, names, names).loc[list("badce"), list("cabed")]
    fit = penalized_pls(pd.DataFrame(x, columns=names), y, mixed, 2)
    assert_close(fit.coefficients, penalized_pls(x, y, penalty, 2).coefficients)


def test_penalty_matrix_checks_its_arguments():
    with pytest.raises(ValueError, match="order must"):
        Penalty_matrix(5, 0)
    with pytest.raises(ValueError, match="m must"):
        Penalty_matrix([4, 0])
    with pytest.raises(ValueError, match="sparse=True"):
        Penalty_matrix(10**7)
