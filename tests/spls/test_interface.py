import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import KFold

import splsr
from support.spls_oracle import latent_data


@pytest.fixture
def frames():
    x, y = latent_data(30, 12, 2)
    rows = [f"s{i}" for i in range(30)]
    return pd.DataFrame(x, rows, list("abcdefghijkl")), pd.DataFrame(y, rows, ["u", "v"])


def test_shapes_follow_the_response():
    x, y = latent_data(30, 12, 1)
    column, vector = splsr.spls(x, y, 2, 0.5), splsr.spls(x, y[:, 0], 2, 0.5)
    assert (column.betahat.shape, column.predict(x[:1]).shape) == ((12, 1), (1, 1))
    assert (vector.betahat.shape, vector.predict(x[0]).shape) == ((12,), (1,))
    assert vector.betamat[0].shape == vector.raw_coef.shape == (12,)
    assert isinstance(vector.intercept, float)


def test_labels_come_back(frames):
    x, y = frames
    fit = splsr.spls(x, y, 2, 0.7)
    assert fit.selected == x.columns[fit.A].tolist() == fit.projection.index.tolist()
    assert fit.betahat.index.equals(x.columns)
    assert fit.transform(x).index.equals(x.index)
    pd.testing.assert_frame_equal(fit.predict(), x @ fit.raw_coef + fit.intercept)
    assert splsr.spls(x, y["u"], 2, 0.7).predict(x).name == "u"
    assert isinstance(fit.predict(x.to_numpy()), np.ndarray)


def test_new_data_may_hold_just_the_selected_columns(frames):
    x, y = frames
    fit = splsr.spls(x, y, 2, 0.8)
    assert len(fit.A) < 12
    for new in (x[fit.selected[::-1]], x.to_numpy()[:, fit.A], x.iloc[:, ::-1]):
        np.testing.assert_allclose(fit.predict(new), fit.predict())


def test_generics_and_coefficients(frames):
    fit = splsr.spls(*frames, 2, 0.7)
    assert splsr.coef(fit).equals(fit.betahat)
    assert splsr.predict(fit, type="coefficient").equals(fit.betamat[-1])
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.K = 3


def test_simpls_scores_are_orthonormal():
    scores = splsr.spls(*latent_data(30, 200, 3), 6, 0.2).transform()
    np.testing.assert_allclose(scores.T @ scores, np.eye(6), atol=1e-12)


def test_only_trace_prints(frames, capsys):
    fit = splsr.spls(*frames, 2, 0.9)
    splsr.cv_spls(*frames, K=2, eta=0.5)
    assert capsys.readouterr() == ("", "")
    splsr.spls(*frames, 2, 0.9, trace=True)
    first = " ".join(frames[0].columns[fit.new2As[0]])
    assert capsys.readouterr().out.startswith(f"Step 1 adds: {first}\nStep 2 adds: ")


def test_results_pickle(frames):
    for made in splsr.spls(*frames, 2, 0.7), splsr.cv_spls(*frames, K=[1, 2], eta=0.5):
        assert repr(pickle.loads(pickle.dumps(made))) == repr(made)


@pytest.mark.parametrize("shape", [(80, 20, 3), (30, 300, 2)])
def test_threads_never_change_the_result(shape):
    x, y = latent_data(*shape)

    def errors(n_core):
        return splsr.cv_spls(x, y, K=[1, 5], eta=[0.2, 0.8], seed=3, n_core=n_core).mspemat

    alone = errors(1)
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(errors, [1, 2, 3, 16, None, 2]):
            np.testing.assert_array_equal(found, alone)


def test_seed_is_set_seed_for_one_call():
    x, y = latent_data(30, 12)
    splsr.set_seed(5)
    own = splsr.cv_spls(x, y, K=2, eta=0.5, seed=5)
    np.testing.assert_array_equal(splsr.cv_spls(x, y, K=2, eta=0.5).mspemat, own.mspemat)


def test_a_splitter_gives_the_folds():
    cv = splsr.cv_spls(*latent_data(30, 12), K=2, eta=0.5, folds=KFold(3))
    assert np.concatenate(cv.folds).tolist() == list(range(30))


def test_ties_go_to_the_smallest_k_then_the_largest_eta():
    x, y = latent_data(40, 3)
    cv = splsr.cv_spls(x, x @ [1, 2, 3] + y / 100, K=[3, 1], eta=[0.01, 0.03, 0.02], seed=1)
    assert (cv.K_opt, cv.eta_opt) == (3, 0.03)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda x, y: splsr.spls(x, y, 20, 0.5), ValueError, "K must .* from 1 to 19"),
        (lambda x, y: splsr.spls(x[:, :3], y, 4, 0.5), ValueError, "number of columns"),
        (lambda x, y: splsr.spls(x, y, 2, 1), ValueError, "0 <= eta < 1"),
        (lambda x, y: splsr.spls(x, y, 2), TypeError, "eta is required"),
        (lambda x, y: splsr.spls(x, y, [1, 2], 0.5), TypeError, "one whole number"),
        (lambda x, y: splsr.cv_spls(x, y, eta=0.5), TypeError, "K is required"),
        (lambda x, y: splsr.cv_spls(x, y, 2, 10, 0.5), ValueError, "1 to 9 .*smallest training"),
        (lambda x, y: splsr.cv_spls(x, y, 21, 1, 0.5), ValueError, "fold must .* 2 to 20"),
        (lambda x, y: splsr.cv_spls(x, y, 2, 1, 0.5, n_core=0), ValueError, "n_core"),
    ],
)
def test_arguments_out_of_range(call, error, message):
    with pytest.raises(error, match=message):
        call(*latent_data(20, 30))
