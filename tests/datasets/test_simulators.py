from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import splsr
from splsr import datasets

# Each design at its smallest width, with its number of relevant predictors.
DESIGNS = {
    "chun": (partial(datasets.make_chun_keles, p=12, n_spurious=4), 8),
    "allen-1": (partial(datasets.make_allen_univariate, p=12, n_relevant=7), 7),
    "allen-2": (partial(datasets.make_allen_multivariate, p=12, n_relevant=5), 5),
    "bair-easy": (partial(datasets.make_bair, "easy", p=300), 50),
    "bair-hard": (partial(datasets.make_bair, "hard", p=300), 50),
    "collinear-3": (partial(datasets.make_chun_keles_collinear, 3, p=300), 50),
    "collinear-4": (partial(datasets.make_chun_keles_collinear, 4, p=350), 50),
    "zhang-1": (partial(datasets.make_zhang, 1, p=110), 20),
    "zhang-2": (partial(datasets.make_zhang, 2, p=110), 20),
    "zhang-3": (partial(datasets.make_zhang, 3, p=35), 30),
    "zhang-4": (partial(datasets.make_zhang, 4, p=35), 30),
    "zhang-5": (partial(datasets.make_zhang, 5, p=583), 12),
}
each_design = pytest.mark.parametrize(("make", "n_relevant"), DESIGNS.values(), ids=DESIGNS)
N = 4000
FIVE_SE = 5 / np.sqrt(N)


def large(make, *arguments, **options):
    return make(*arguments, n=N, n_test=0, seed=1, **options)


def assert_covariance(x, expected):
    sd = np.sqrt(np.diag(expected))
    assert_allclose((np.cov(x.T) - expected) / np.outer(sd, sd), 0, atol=np.sqrt(2) * FIVE_SE)


def ar1(size, rho):
    return rho ** abs(np.subtract.outer(np.arange(size), np.arange(size)))


@each_design
def test_no_linear_predictor_beats_the_true_one(make, n_relevant):
    data = make(n=N, seed=1)
    assert len(data.relevant) == n_relevant
    for x, y in [(data.x, data.y), (data.x_test, data.y_test)]:
        residual = (y - x @ data.coef - data.intercept).reshape(N, -1)
        assert residual.std(axis=0).min() > (1 - FIVE_SE) * data.noise_sd
        residual /= residual.std(axis=0)
        assert_allclose(residual.mean(axis=0), 0, atol=FIVE_SE)
        assert_allclose(residual.T @ ((x - x.mean(0)) / x.std(0)) / N, 0, atol=FIVE_SE)


@each_design
def test_a_seed_fixes_the_draw_whatever_the_test_size(make, n_relevant):
    first = make(n=8, n_test=3, seed=5)
    splsr.set_seed(5)
    again, later = make(n=8), make(n=8)
    assert (len(first.y_test), len(again.y_test)) == (3, 8)
    assert_array_equal(first.x, again.x)
    assert_array_equal(first.y, again.y)
    assert not np.isin(later.x, again.x).any()
    assert not np.isin(again.x_test, again.x).any()


def test_chun_keles_has_three_blocks():
    data = large(datasets.make_chun_keles, p=6, n_spurious=2, noise_to_signal=0.2)
    assert_covariance(data.x, 25 * np.kron(np.eye(3), np.ones((2, 2))) + np.eye(6))
    assert_allclose(data.coef, np.array([3, 3, -4, -4, 0, 0]) * 25 / 51, rtol=1e-10)
    assert data.noise_sd == pytest.approx(5, 1e-10)
    assert (data.y - data.x @ data.coef).var() == pytest.approx(25 + 625 / 51, rel=2 * FIVE_SE)


def test_allen_snr_is_a_ratio_of_variances():
    data = large(datasets.make_allen_univariate, p=40, n_relevant=30, snr=5)
    assert data.noise_sd**2 == pytest.approx(125, 1e-10)
    assert data.y.var() == pytest.approx(750, rel=2 * FIVE_SE)


def test_allen_responses_have_the_stated_variance():
    data = large(datasets.make_allen_multivariate, p=12, n_relevant=5, snr=2, q=400)
    assert_allclose(data.x[:, 5:].std(axis=0), 0.1, rtol=FIVE_SE)
    # var(B) is 2 * 400 / 4, and each of the eight hidden variables has variance 1 / 4.
    assert data.y.var(axis=0).mean() == pytest.approx(401, rel=5 * np.sqrt(2 / (8 * 400)))


@pytest.mark.parametrize(
    ("scenario", "quarter_means", "noise_sd"),
    [
        (1, {0: [3, 3, 4, 4], 49: [3, 3, 4, 4], 50: [3.5] * 4, 349: [3.5] * 4}, 1.5),
        (2, {49: [3, 3, 4, 4], 50: [4.1] * 4, 100: [3.85] * 4, 299: [3.05] * 4}, 1.5),
        (3, {24: [2.5, 2.5, 4, 4], 25: [2.5, 4, 2.5, 4], 99: [4.1] * 4, 300: [3.5] * 4}, 1),
        (4, {49: [0] * 4, 50: [1, 1, 6, 6], 100: [4.1] * 4, 349: [3.05] * 4}, 1),
    ],
)
def test_subtype_means(scenario, quarter_means, noise_sd):
    data = large(datasets.make_chun_keles_collinear, scenario, p=350)
    means = data.x.reshape(4, N // 4, -1).mean(axis=1)
    for column, expected in quarter_means.items():
        assert_allclose(means[:, column], expected, atol=2.5 * FIVE_SE)
    assert (data.y - data.x @ data.coef).std() == pytest.approx(noise_sd, rel=FIVE_SE)
    assert data.coef.sum() == pytest.approx(8.4 if scenario == 4 else 2, 1e-10)


def test_pathways_are_independent_blocks():
    x = large(datasets.make_bair, "hard", p=301).x[:, [50, 99, 100, 199, 200, 299, 300]]
    shared = [1.5**2 * 0.4 * 0.6, 0.5**2 * 0.7 * 0.3, 1.5**2 * 0.3 * 0.7, 0]
    assert_covariance(x, np.kron(np.diag(shared), np.ones((2, 2)))[:7, :7] + np.eye(7))


def test_the_fourth_scenario_is_autoregressive():
    assert_covariance(large(datasets.make_chun_keles_collinear, 4, p=350).x[:, :50], ar1(50, 0.9))


@pytest.mark.parametrize(("case", "rho"), [(1, 0.9), (2, 0.5), (5, 0.3)])
def test_zhang_blocks_restart_every_hundred(case, rho):
    x = large(datasets.make_zhang, case, p=583).x
    assert_covariance(x[:, 95:105], np.kron(np.eye(2), ar1(5, rho)))


def test_zhang_clusters():
    data = large(datasets.make_zhang, 3, p=32)
    shared = np.pad(np.kron(np.eye(3), np.ones((10, 10))), (0, 2))
    assert_covariance(data.x, shared + 0.01 * np.eye(32))
    assert (data.y - 1.5 * data.x[:, :30].sum(axis=1)).std() == pytest.approx(15, rel=FIVE_SE)


def test_zhang_errors_in_predictors_shrink_the_coefficients():
    data = large(datasets.make_zhang, 4, p=30)
    assert_allclose(data.coef, np.repeat([1, -1, 2, -2, 1, 1], 5) / 11, rtol=1e-10)
    assert (data.y - data.x @ data.coef).var() == pytest.approx(17 / 11, rel=2 * FIVE_SE)


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (datasets.make_zhang, {"case": 6}, "case must be a whole number from 1 to 5"),
        (datasets.make_zhang, {"case": 5, "p": 500}, "p must be a whole number ≥ 583"),
        (datasets.make_bair, {"design": "Hard"}, "design must be one of 'easy', 'hard'"),
        (datasets.make_bair, {"n": 10**9, "p": 10**9}, "GB of memory"),
        (datasets.make_chun_keles, {"n_spurious": 79}, "from 0 to 78"),
        (datasets.make_chun_keles, {"n_test": -1}, "n_test"),
        (datasets.make_allen_univariate, {"snr": 0}, "0 < snr"),
        (datasets.make_allen_multivariate, {"n_relevant": 81}, "from 1 to 80"),
    ],
)
def test_bad_arguments(make, options, message):
    with pytest.raises(ValueError, match=message):
        make(**options)
