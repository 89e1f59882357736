import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import splsr
from splsr._core.spls import discoveries
from support.spls_oracle import latent_data


@given(st.integers(0, 10**6), st.integers(1, 300), st.floats(0.001, 0.99), st.floats(0.05, 0.6))
def test_the_count_is_scipys(seed, p, level, spread):
    correlations = np.tanh(np.random.default_rng(seed).normal(0, spread, p))
    p_values = 2 * stats.norm.sf(np.sqrt(40) * abs(np.arctanh(correlations)))
    expected = np.sum(stats.false_discovery_control(p_values) <= level)
    assert discoveries(correlations, 40, level) == expected


def test_a_perfect_correlation_is_a_discovery():
    assert discoveries(np.array([0.0, -1.0, 1.0 + 1e-15]), 5, 0.1) == 2


def test_without_a_discovery_the_model_is_the_mean():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(30, 50)), rng.normal(size=30)
    with pytest.warns(splsr.SplsrWarning, match="no variable passes"):
        fit = splsr.spls(x, y, K=2, fdr=1e-9)
    assert fit.selected == []
    assert fit.transform(x).shape == (30, 0)
    np.testing.assert_allclose(fit.predict(x), y.mean())


def test_tied_errors_go_to_the_strictest_level():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(30, 50)), rng.normal(size=30)
    cv = splsr.cv_spls(x, y, K=[2, 1], fdr=[1e-8, 1e-10, 1e-9], seed=1)
    assert (cv.fdr_opt, cv.K_opt) == (1e-10, 1)


def test_fdr_needs_one_response_and_no_eta():
    x, y = latent_data(20, 10, 2)
    with pytest.raises(ValueError, match="one response, but y has 2"):
        splsr.spls(x, y, 1, fdr=0.1)
    with pytest.raises(ValueError, match="not both"):
        splsr.spls(x, y[:, 0], 1, 0.5, fdr=0.1)
    with pytest.raises(ValueError, match="0 < fdr < 1"):
        splsr.cv_spls(x, y[:, 0], K=1, fdr=[0.1, 0])


def test_the_first_simulation_of_the_papers_table_3():
    def held_out_squares(seed):
        data = splsr.datasets.make_chun_keles_collinear(1, seed=seed)
        fit = splsr.spls(data.x, data.y, K=1, fdr=0.4)
        return np.sum((data.y_test - fit.predict(data.x_test)) ** 2)

    published, its_standard_error = 256, 14
    mean = np.mean([held_out_squares(seed) for seed in range(1, 31)])
    assert abs(mean - published) < 2 * its_standard_error
