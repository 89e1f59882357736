"""Concordant pairs and the partial likelihood, against scikit-survival."""

import numpy as np
import pytest

from splsr._models.risk_scores import concordant_pairs, cox_log_likelihood

metrics = pytest.importorskip("sksurv.metrics")
coxph = pytest.importorskip("sksurv.linear_model.coxph")


def tied_data(n):
    rng = np.random.default_rng(n)
    risks = rng.integers(0, 9, (3, n)) + rng.uniform(0, 2e-8, (3, n))
    return rng.integers(0, 8, n).astype(float), rng.integers(0, 2, n).astype(float), risks


@pytest.mark.parametrize("n", [10, 64, 65, 128, 300])
def test_pairs(n):
    time, status, risks = tied_data(n)
    concordant, pairs = concordant_pairs(time, status, risks)
    for found, risk in zip(concordant, risks, strict=True):
        _, agree, disagree, tied, _ = metrics.concordance_index_censored(status > 0, time, risk)
        assert (found, pairs) == (agree + tied / 2, agree + disagree + tied)


@pytest.mark.parametrize("n", [10, 300])
def test_likelihood(n):
    time, status, risks = tied_data(n)
    oracle = coxph.CoxPHOptimizer(risks.T, status > 0, time, np.zeros(3), "efron")
    expected = [-n * oracle.nlog_likelihood(model) for model in np.eye(3)]
    np.testing.assert_allclose(cox_log_likelihood(time, status, risks), expected, rtol=1e-12)


def test_huge_risks_keep_a_finite_likelihood():
    time, status = np.array([1.0, 2, 3]), np.ones(3)
    risks = np.array([[2000.0, 1000, 0], [0, 1000, 2000]])
    assert cox_log_likelihood(time, status, risks).tolist() == [0, -3000]


@pytest.mark.parametrize("n", [5, 100])
def test_no_events(n):
    time, _, risks = tied_data(n)
    concordant, pairs = concordant_pairs(time, np.zeros(n), risks)
    assert (concordant.tolist(), pairs) == ([0, 0, 0], 0)
    assert not cox_log_likelihood(time, np.zeros(n), risks).any()
