"""Explained variance, loadings, VIP and the summary, against their definitions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cross_decomposition import PLSRegression

import splsr
from support.component_fits import METHODS, P, fitted, latent, new, three, x, y, ys
from support.every_result import SAMPLES

every_method = pytest.mark.parametrize("name", METHODS)


def share_explained(scores, table):
    residuals = table - scores @ np.linalg.lstsq(scores, table, rcond=None)[0]
    return 1 - np.sum(residuals**2) / np.sum(table**2)


@every_method
def test_variance_and_loadings_are_those_of_least_squares(name):
    (outcome, is_scaled, _), fit = METHODS[name], fitted(name)
    xs = ((x - x.mean()) / (x.std() if is_scaled else 1)).to_numpy()
    coded = pd.get_dummies(pd.DataFrame(outcome), dtype=float)
    scores = fit.transform(x).to_numpy()
    expected = [
        [share_explained(scores[:, :k], table) for table in (xs, (coded - coded.mean()).to_numpy())]
        for k in range(1, scores.shape[1] + 1)
    ]
    assert_allclose(fit.explained_variance[["x", "y"]].cumsum(), expected, 1e-11)
    assert_allclose(fit.x_loadings, xs.T @ scores / np.sum(scores**2, axis=0), 1e-9, 1e-12)
    assert fit.x_loadings.index.equals(x.columns)


@every_method
def test_the_summary_ranks_the_selected_variables(name):
    fit = fitted(name)
    summary, vip = fit.summary(), fit.vip
    assert np.mean(vip**2) == pytest.approx(1, 1e-12)
    assert set(summary.index) == set(fit.selected) == set(vip.index[vip > 0])
    assert_array_equal(summary["vip"], vip.sort_values(ascending=False)[: len(summary)])
    assert_array_equal(summary.iloc[:, 1:], fit._slopes()[x.columns.get_indexer(summary.index)])


@pytest.mark.parametrize(
    ("outcome", "method"),
    [
        (y, lambda x, y: splsr.spls(x, y, 3, 0)),
        (ys, lambda x, y: splsr.spls(x, y, 3, 0, fit="kernelpls", scale_y=True)),
        (y, lambda x, y: splsr.penalized_pls(x, y, ncomp=3, scale=True)),
        (y, lambda x, y: splsr.rpls(x, y, 3, 0)),
    ],
    ids=["spls", "spls-several", "ppls", "rpls"],
)
def test_dense_fits_agree_with_scikit_learn(outcome, method):
    peer = PLSRegression(3, tol=1e-28, max_iter=10_000).fit(x, outcome)
    parts = [
        np.sum(peer.x_scores_**2, axis=0) * np.mean(loadings**2, axis=0) / (len(x) - 1)
        for loadings in (peer.x_loadings_, peer.y_loadings_)
    ]
    fit = method(x, outcome)
    assert_allclose(fit.explained_variance.T, parts, 1e-10)
    assert_allclose(fit.vip, np.sqrt(P * peer.x_weights_**2 @ parts[1] / sum(parts[1])), 1e-10)


def test_a_tall_penalized_fit_reads_like_spls():
    tall, outcome = latent(200, 10, 2)
    fit, peer = (
        splsr.penalized_pls(tall, outcome, ncomp=3),
        splsr.spls(tall, outcome, 3, 0, scale_x=0),
    )
    assert_allclose(fit.explained_variance, peer.explained_variance, 1e-10)
    assert_allclose(fit.reading.scores, fit.transform(tall), 0, 1e-14)


@pytest.mark.parametrize("name", ["spls-several", "pocre", "ppls-blocks"])
@pytest.mark.parametrize("unit", [1e-140, 1e140])
def test_units_do_not_matter(name, unit):
    (outcome, _, method), fit = METHODS[name], fitted(name)
    scaled = method(x * unit, outcome * unit)
    assert_allclose(scaled.explained_variance, fit.explained_variance, 1e-9)
    assert_allclose(scaled.vip, fit.vip, 1e-9)
    found = scaled.distances(new * unit, train=(x * unit, outcome * unit))
    expected = fit.distances(new, train=(x, outcome))
    assert_allclose(found[["T2", "Q"]] / [1, unit**2], expected[["T2", "Q"]], 1e-9)
    assert found["outlier"].equals(expected["outlier"])


def test_a_fit_without_components_explains_nothing():
    with pytest.warns(splsr.SplsrWarning, match="constant"):
        fit = splsr.spls(x, 0 * y, 1, 0.5)
    assert fit.explained_variance.shape == (0, 2)
    assert not fit.vip.any()
    assert fit.slim().summary().empty
    for needs_components in fit.distances, fit.plot_scores, fit.plot_vip, fit.plot_loadings:
        with pytest.raises(ValueError, match="no components"):
            needs_components()


def test_components_that_the_data_lack_explain_nothing():
    with pytest.warns(splsr.SplsrWarning, match="only 2 components"):
        fit = splsr.penalized_pls(x.to_numpy()[:, [0, 1, 0, 1]], y, ncomp=4)
    assert_allclose(fit.explained_variance["x"].cumsum()[1:], 1, 1e-12)
    assert np.mean(fit.vip**2) == pytest.approx(1, 1e-12)


@pytest.mark.parametrize("kind", ["SplsFit", "SplsdaFit", "SgplsFit"])
def test_released_files_with_data_can_be_read(kind):
    fit = splsr.load(SAMPLES / "format1" / f"{kind}.splsr")
    assert np.mean(fit.slim().vip ** 2) == pytest.approx(1)
    assert fit.distances()["T2"].sum() == pytest.approx(23 * fit.projection.shape[1])


@pytest.mark.parametrize("kind", ["PocreFit", "PPLSFit", "RplsFit", "RplsdaFit"])
def test_released_files_without_data_say_what_they_lack(kind):
    fit = splsr.load(SAMPLES / "format1" / f"{kind}.splsr")
    assert fit.slim().selected == fit.selected
    assert repr(fit.slim())
    with pytest.raises(ValueError, match="fit it again"):
        _ = fit.explained_variance


@pytest.mark.parametrize("name", ["pocre", "ppls-blocks", "rpls"])
def test_vip_needs_no_more_than_released_regressions_hold(name):
    assert_allclose(replace(fitted(name), reading=None).vip, fitted(name).vip, 1e-10)


@pytest.mark.parametrize("name", ["splsda", "splsda-logistic", "sgpls", "rplsda"])
def test_probabilities_follow_the_raw_coefficients(name):
    fit = fitted(name)
    probabilities = fit.predict_proba(new)
    assert list(probabilities) == list(fit.groups)
    assert_allclose(probabilities.sum(axis=1), 1)
    assert list(probabilities.idxmax(axis=1)) == list(fit.predict(new))
    log_odds = np.log(probabilities.to_numpy()[:, 1:] / probabilities.to_numpy()[:, :1])
    assert_allclose(log_odds, new @ fit.raw_coef + fit.intercept, 1e-9)
    assert_allclose(fit.predict_proba(), fit.predict_proba(x), 1e-9)


@pytest.mark.parametrize(
    "method",
    [
        lambda **prior: splsr.splsda(x[9:], three[9:], 2, 0.5, **prior),
        lambda **prior: splsr.splsda(x[9:], three[9:], 1, 0.5, 0.5, "logistic", **prior),
        lambda **prior: splsr.sgpls(x[9:], three[9:], 1, 0.6, **prior),
        lambda **prior: splsr.rplsda(x[9:], three[9:], 2, fraction=0.3, **prior),
    ],
    ids=["lda", "logistic", "sgpls", "rplsda"],
)
def test_a_prior_acts_by_bayes_rule(method):
    prior = {"high": 0.1, "low": 0.7, "mid": 0.2}
    odds = method().predict_proba(new) * (pd.Series(prior) / three[9:].value_counts())
    fit = method(prior=prior)
    assert_allclose(fit.predict_proba(new), odds.div(odds.sum(axis=1), axis=0)[fit.groups], 1e-9)
    assert "prior 0.7, 0.2, 0.1" in repr(fit)


@pytest.mark.parametrize("slim", [False, True])
@every_method
def test_new_samples_on_another_scale_are_noticed(name, slim):
    with pytest.warns(splsr.SplsrWarning, match="another scale"):
        (fitted(name).slim() if slim else fitted(name)).predict(1000 * new)
