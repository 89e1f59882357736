"""Whole-number weights equal repeated rows, in a classifier and in all that reads a fit."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import splsr
from support.component_fits import N, P, new, three, two, x, y, ys

COUNTS = np.random.default_rng(1).integers(0, 4, N)
WEIGHTED = {
    "spls": (ys, lambda *data, **weights: splsr.spls(*data, 2, 0.5, **weights)),
    "lda": (three, lambda *data, **weights: splsr.splsda(*data, 2, 0.5, **weights)),
    "logistic": (two, lambda *data, **w: splsr.splsda(*data, 1, 0.5, 0.5, "logistic", **w)),
    "ppls": (y, lambda *data, **w: splsr.penalized_pls(*data, splsr.Penalty_matrix(P), 2, **w)),
}


def repeated(counts, *tables):
    return [table.iloc[np.repeat(np.arange(N), counts)].reset_index(drop=True) for table in tables]


@pytest.mark.parametrize("name", WEIGHTED)
def test_weights_equal_repeated_rows(name):
    outcome, method = WEIGHTED[name]
    fit, peer = method(x, outcome, weights=COUNTS), method(*repeated(COUNTS, x, outcome))
    for reading in "raw_coef", "intercept", "explained_variance", "x_loadings", "vip":
        assert_allclose(getattr(fit.slim(), reading), getattr(peer, reading), 1e-9, 1e-12)
    found = fit.slim().distances(new, train=(x, outcome, COUNTS))
    expected = peer.distances(new, train=repeated(COUNTS, x, outcome))
    assert_allclose(found[["T2", "Q"]], expected[["T2", "Q"]], 1e-9)


def test_rows_without_weight_do_not_move_the_limits():
    used = COUNTS > 0
    fit = splsr.spls(x, y, 2, 0.5, weights=COUNTS)
    peer = splsr.spls(x[used], y[used], 2, 0.5, weights=COUNTS[used])
    limits = peer.distances().attrs["limits"]
    assert fit.distances().attrs["limits"] == pytest.approx(limits, 1e-9)


def test_a_class_without_weight_is_left_out():
    counts = COUNTS * (three != "mid").to_numpy()
    fit = splsr.splsda(x, three, 2, 0.5, weights=counts, prior="equal")
    peer = splsr.splsda(*repeated(counts, x, three), 2, 0.5, prior="equal")
    assert list(fit.groups) == ["low", "high"]
    assert_allclose(fit.predict_proba(new), peer.predict_proba(new), 1e-9)
    with pytest.raises(ValueError, match="only one class, 'low'"):
        splsr.splsda(x, three, 2, 0.5, weights=1.0 * (three == "low"))


def test_bad_weights_are_refused():
    with pytest.raises(ValueError, match="negative"):
        splsr.splsda(x, two, 1, 0.5, weights=COUNTS - 1)
    with pytest.raises(ValueError, match="order"):
        splsr.splsda(x, two, 1, 0.5, weights=pd.Series(COUNTS, x.index)[::-1])


def test_the_bootstrap_resamples_the_repeated_rows():
    fit, peer = (
        splsr.spls(x, y, 2, 0.5, weights=COUNTS),
        splsr.spls(*repeated(COUNTS, x, y), 2, 0.5),
    )
    found, expected = (splsr.ci_spls(made, B=20, seed=1) for made in (fit, peer))
    assert_allclose(found.lbmat, expected.lbmat, 1e-9)
    with pytest.raises(ValueError, match="whole numbers"):
        splsr.ci_spls(splsr.spls(x, y, 2, 0.5, weights=COUNTS / 2))


@pytest.mark.parametrize("method", [splsr.splsda, splsr.sgpls, splsr.rplsda])
def test_an_equal_prior_finds_the_small_class(method):
    rng = np.random.default_rng(1)
    labels = np.arange(2100) % 10 == 0
    data = rng.normal(size=(2100, 5)) + 0.7 * labels[:, None]
    found = [
        method(data[:100], labels[:100], 1, 0.0, prior=prior).predict(data[100:])[labels[100:]]
        for prior in (None, "equal")
    ]
    assert found[0].mean() < 0.5 < 0.6 < found[1].mean()
