"""Corners in which the methods must behave alike."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GroupKFold

import splsr
from support.methods import counts


@pytest.mark.parametrize(
    "search",
    [
        lambda x, y: splsr.cv_spls(x, y, 2, 1, 0.5),
        lambda x, y: splsr.cv_pocre(y, x, 2),
        lambda x, y: splsr.penalized_pls_cv(x, y, k=2),
        lambda x, y: splsr.cv_rpls(x, y, 2, 1),
    ],
)
def test_a_fold_with_one_training_row_is_named_as_the_cause(search):
    with pytest.raises(ValueError, match="leaves one row to train on: use 3 folds"):
        search([[1, 2], [3, 1], [4, 7]], [1, 2, 4])


@pytest.mark.parametrize(
    "scores",
    [
        lambda x, y: splsr.spls(x, y, 1, 0.2).transform(),
        lambda x, y: splsr.penalized_pls(x, y, ncomp=1).transform(x),
        lambda x, y: splsr.pocre(y, x, 0.3, maxvar=8, maxcmp=1, ptype="l1").transform(),
    ],
)
@pytest.mark.parametrize("seed", range(6))
def test_the_first_of_two_opposite_responses_sets_the_sign(scores, seed):
    x, y = counts("spls", seed=seed)
    share = y / 37
    assert np.corrcoef(scores(x, np.c_[share, 1 - share])[:, 0], share)[0, 1] > 0


def test_samples_that_overlap_in_part_get_advice_that_works():
    x, y = counts("spls")
    ids = [f"s{i}" for i in range(30)]
    x, y = pd.DataFrame(x, ids)[:26], pd.Series(y, ids)[4:]
    with pytest.raises(ValueError, match=r"different labels: .* has 's0'.* x.align\(y, join"):
        splsr.spls(x, y, 2, 0.5)
    assert len(splsr.spls(*x.align(y, join="inner", axis=0), 2, 0.5).x) == 22


def test_classes_given_to_a_regression_point_to_the_classifiers():
    x, y = counts("splsda")
    with pytest.raises(ValueError, match="use a classifier such as splsda"):
        splsr.spls(x, np.where(y, "ill", "well"), 2, 0.5)


@pytest.mark.parametrize(
    ("folds", "advice"),
    [
        (GroupKFold(3), r"splitter.split\(x, y, groups\)"),
        (np.arange(30) % 3, r"np.flatnonzero\(ids == k\)"),
        (5, "fold="),
    ],
)
def test_mistaken_folds_are_told_their_fix(folds, advice):
    with pytest.raises((ValueError, TypeError), match=advice):
        splsr.cv_spls(*counts("spls"), K=2, eta=0.5, folds=folds)


def test_choices_that_r_lets_users_shorten_can_be_shortened():
    x, y = counts("splsda")
    logistic = splsr.splsda(x, y, 2, 0.5, classifier="log")
    assert logistic.classifier == "logistic"
    for fit in (logistic, splsr.sgpls(x, y, 2, 0.5), splsr.rplsda(x, y, 2, fraction=0.3)):
        assert np.array_equal(fit.predict(type="coef"), fit.coef())
        assert np.array_equal(fit.predict(fit_type="cl"), fit.predict())
        assert np.array_equal(fit.predict(fit_type="r"), fit.predict(fit_type="response"))
    for fit in (splsr.spls(x, y, 2, 0.5), splsr.rpls(x, y, 2, fraction=0.3)):
        assert np.array_equal(fit.predict(type="coef"), fit.coef())
    with pytest.raises(ValueError, match="one of 'lda', 'logistic', not 'l'"):
        splsr.splsda(x, y, 2, 0.5, classifier="l")

    x, y = counts("superpc")
    data = {"x": x.T, "y": y}
    fit = splsr.superpc_train(data, "reg")
    assert fit.type == "regression"
    assert splsr.superpc_predict(fit, data, data, 0, 1, "disc").prediction_type == "discrete"
    cv = splsr.superpc_cv(fit, data, 3, 3, n_components=1, min_features=3, seed=1)
    assert cv.best_threshold(cv_type="pre") == cv.best_threshold(cv_type="preval")
    assert cv.plot("f").containers  # only the full statistics have error bars


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("id;a;b\ns1;1,5;2,5\ns2;3,1;4,2\ns3;0,3;1,7\n", {}, 'sep=";", decimal=","'),
        ("id;a;b\ns1;1.5;2\ns2;3;4\ns3;0;1\n", {"index_col": 0}, 'sep=";"'),
        ("id\ta\tb\ns1\t1.5\t2\ns2\t3\t4\ns3\t0\t1\n", {"index_col": 0}, r'sep="\\t"'),
    ],
)
def test_a_file_whose_fields_went_into_the_index_is_refused(text, options, advice):
    with pytest.raises(ValueError, match=f"not split: read the file with {advice}"):
        splsr.spls(pd.read_csv(StringIO(text), **options), [1, 2, 4], 1, 0.5)


def test_weights_in_another_order_name_the_axis_to_follow():
    x, y = counts("rpls")
    rows = [f"s{i}" for i in range(30)]
    W = pd.DataFrame(np.eye(30), rows[::-1], rows[::-1])
    with pytest.raises(ValueError, match=r"each axis of W to follow x\.index"):
        splsr.rpls(pd.DataFrame(x, rows), y, 2, 1, W=W)


@pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")
@pytest.mark.parametrize(
    "selected",
    [
        lambda x, y: splsr.sgpls(x, y, 1, 0.5, scale_x=False, maxstep=3).selected,
        lambda x, y: splsr.rpls(x, y, 2, fraction=0.5, scale_x=False).selected,
        lambda x, y: splsr.pocrescreen(y, x, 10).tolist(),
        lambda x, y: splsr.penalized_pls(x, y, ncomp=2, select=True).selected,
    ],
    ids=["sgpls", "rpls", "pocrescreen", "penalized_pls"],
)
def test_ties_among_genotypes_are_not_left_to_rounding(selected):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        x = rng.binomial(2, 0.4, (30, 100)).astype(float)
        y = (x[:, 0] + rng.normal(size=30) > 0.8).astype(float)
        assert selected(x, y) == selected(x[::-1], y[::-1]), seed
