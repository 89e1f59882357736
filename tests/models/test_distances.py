"""T² and Q follow their definitions, and flag about as many fresh samples as they should."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import splsr
from support.component_fits import METHODS, fitted, latent, new, three, x, y


@pytest.mark.parametrize("name", METHODS)
def test_distances_follow_their_definitions(name):
    (outcome, is_scaled, _), fit = METHODS[name], fitted(name)
    old, fresh = (((d - x.mean()) / (x.std() if is_scaled else 1))[fit.selected] for d in (x, new))
    scores, fresh_scores = fit.transform(x).to_numpy(), fit.transform(new).to_numpy()
    residuals = fresh - fresh_scores @ np.linalg.lstsq(scores, old, rcond=None)[0]
    found = fit.distances(new, train=(x, outcome))
    assert found.index.equals(new.index)
    assert_allclose(found["Q"], np.sum(residuals**2, axis=1), 1e-10, 1e-20)
    whitened = np.linalg.solve(np.linalg.cholesky(np.cov(scores.T)), fresh_scores.T)
    assert_allclose(found["T2"], np.sum(whitened**2, axis=0), 1e-10)


SMOOTH = 1e4 * splsr.Penalty_matrix(400, sparse=True)
WIDE = {
    "dense": lambda x, y: splsr.spls(x, y, 2, 0),
    "sparse": lambda x, y: splsr.spls(x, y, 2, 0.6),
    "smooth": lambda x, y: splsr.penalized_pls(x, y, SMOOTH, 3),
}


@pytest.mark.parametrize("signal", [0, 1.5])
@pytest.mark.parametrize("name", WIDE)
def test_few_fresh_samples_are_flagged_when_p_is_far_above_n(name, signal):
    shares = []
    for seed in range(6):
        wide, outcome = latent(540, 400, seed, signal)
        train = wide[:40], outcome[:40]
        shares.append(WIDE[name](*train).distances(wide[40:], train=train)["outlier"].mean())
    assert 0.01 < np.mean(shares) < 0.1


def test_the_limits_allow_for_picking_a_few_of_many_equal_variables():
    shares = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        hidden = rng.normal(size=(440, 1))
        wide = 1.5 * hidden + rng.normal(size=(440, 1500))
        fit = splsr.spls(wide[:40], hidden[:40], 1, 0.95)
        shares.append(fit.distances(wide[40:])["outlier"].mean())
    assert 0.01 < np.mean(shares) < 0.1


def test_each_distance_finds_its_own_kind_of_outlier():
    wide, outcome = latent(62, 200, 1)
    fit, odd = splsr.spls(wide[:60], outcome[:60], 1, 0.7), wide[60:]
    odd[0, :20] += 10
    odd[1, :20] += 4 * (-1) ** np.arange(20)
    found = fit.distances(odd)
    beyond = found[["T2", "Q"]] > found.attrs["limits"]
    assert beyond["T2"].tolist() == [True, False]
    assert beyond["Q"][1]
    assert found["outlier"].all()
    assert fit.distances()["outlier"].mean() < 0.1
    assert fit.distances(level=0.5).attrs["limits"]["Q"] < found.attrs["limits"]["Q"]


def test_rounding_error_is_no_residual():
    found = splsr.spls(x[["g0", "g4"]], y, 2, 0).distances(new)
    assert not found["Q"].any()
    assert found["outlier"].equals(found["T2"] > found.attrs["limits"]["T2"])


def test_the_random_stream_is_left_alone():
    splsr.set_seed(3)
    expected = splsr.runif(1)
    splsr.set_seed(3)
    fitted("spls").distances()
    assert splsr.runif(1) == expected


@pytest.mark.parametrize("name", ["spls", "spls-several", "splsda", "sgpls"])
def test_a_slim_fit_takes_its_training_data_back(name):
    fit, train = fitted(name), (x, METHODS[name][0])
    with pytest.raises(ValueError, match=r"train=\(x, y\)"):
        fit.slim().distances(new)
    found, expected = fit.slim().distances(train=train), fit.distances()
    assert_frame_equal(found, expected, rtol=1e-10)
    assert found.attrs["limits"] == pytest.approx(expected.attrs["limits"], 1e-10)


def test_other_training_data_are_noticed():
    with pytest.warns(splsr.SplsrWarning, match="train differs"):
        fitted("pocre").distances(train=(x[:30], y[:30]))
    with pytest.raises(ValueError, match="same number of rows"):
        fitted("pocre").distances(train=(x, y[:30]))
    with pytest.raises(ValueError, match="the classes are"):
        fitted("rplsda").distances(train=(x, three.str.upper()))
    with pytest.raises(TypeError, match="train must be"):
        fitted("pocre").distances(train=x)
    with pytest.raises(ValueError, match="level"):
        fitted("spls").distances(level=5)
