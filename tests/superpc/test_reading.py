"""Reading a superpc model, and handing results on without their samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import splsr
from splsr import superpc
from support.superpc_oracle import TYPES, cohort


def test_loadings_and_explained_variance():
    data = cohort("regression", p=1500)
    model = superpc.model(superpc.train(data, "regression"), data, 1, 2, unlabeled=data["x"][:, :9])
    x, y, scores = (v - v.mean(axis=0) for v in (data["x"].T, data["y"], model.transform(data)))
    assert_allclose(model.x_loadings, x.T @ scores / (scores**2).sum(axis=0), atol=1e-13)
    basis = np.linalg.qr(scores).Q
    expected = [((basis.T @ v.reshape(60, -1)) ** 2).sum(axis=1) / (v**2).sum() for v in (x, y)]
    assert_allclose(model.explained_variance.T, expected, 1e-12)


@pytest.mark.parametrize("type", TYPES)
def test_distances_and_scores_take_the_outcome(type):
    data, new = cohort(type), cohort(type, n=20, seed=1)["x"]
    model = superpc.model(superpc.train(data, type), data, 0.5, 2)
    y = splsr.Surv(data["y"], data["censoring_status"]) if type == "survival" else data["y"]
    new[model.A[0], 0] += 30
    outliers = model.distances(new, train=(data["x"], y)).outlier
    assert outliers[0]
    assert outliers.sum() < 6
    drawn = model.plot_scores(newx=data["x"], y=y)
    assert sum(len(points.get_offsets()) for points in drawn.collections) == 60


def test_another_scale_is_noticed():
    data = cohort("survival")
    fit, new = superpc.train(data), data | {"x": 100 + data["x"]}
    for use in (
        lambda: superpc.predict(fit, data, new, 0.5),
        lambda: superpc.predict_red(fit, data, new, 0.5),
        lambda: superpc.lrtest_curv(fit, data, new),
        lambda: superpc.model(fit, data, 0.5).predict_survival(new, 1),
    ):
        with pytest.warns(splsr.SplsrWarning, match="another scale"):
            use()


def test_slim_results_keep_no_samples_and_still_work():
    data, group = cohort("survival"), {"group": np.arange(60) % 2}
    fit = superpc.train(data)
    cv = superpc.cv(fit, data, 3, n_components=1, min_features=12, seed=1)
    reduced = superpc.predict_red(fit, data, data, 0.5, 1, 2)
    adjusted, prediction = (
        superpc.decorrelate(data["x"], group),
        superpc.predict(fit, data, data, 1),
    )
    fields = {cv: "v_preval", reduced: "v_test", adjusted: "residuals", prediction: "v_pred_1df"}
    for result, field in fields.items():
        assert getattr(result.slim(), field) is None
        assert repr(result.slim())[:20] == repr(result)[:20]
    assert_allclose(adjusted.slim().transform(data["x"], group), adjusted.res, atol=1e-14)
    assert_array_equal(
        superpc.predict_red_cv(reduced.slim(), cv.slim(), data, 0.5).lrtest_reduced,
        superpc.predict_red_cv(reduced, cv, data, 0.5).lrtest_reduced,
    )
