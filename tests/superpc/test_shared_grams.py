import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import splsr
from splsr._superpc import tune

pytestmark = pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")


def wide_cohort():
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(3000, 100)), rng.normal(size=100)
    x[:20] += 2 * y
    return {"x": x + 1e3, "y": y}


def cross_validate(data, **options):
    return splsr.superpc_cv(splsr.superpc_train(data, "regression"), data, seed=1, **options)


@pytest.mark.parametrize(
    ("outlier", "options"),
    [
        (0, {}),
        (0, {"n_fold": 7, "repeats": 2, "max_features": 2500}),
        (0, {"thresholds": [0.5, 0, 3, 0.5]}),
        (0, {"unlabeled": wide_cohort()["x"][::-1, :9]}),
        (1e6, {}),
    ],
    ids=["plain", "uneven groups", "unsorted thresholds", "unlabeled", "outlier"],
)
def test_folds_that_share_gram_matrices_agree_with_separate_ones(monkeypatch, outlier, options):
    data, shared_components, n_shared = wide_cohort(), tune.shared_components, []
    data["x"][5, 7] += outlier

    def counted(*arguments):
        found = shared_components(*arguments)
        n_shared.extend(map(len, found))
        return found

    monkeypatch.setattr(tune, "shared_components", counted)
    shared = cross_validate(data, **options)
    assert any(n_shared)
    monkeypatch.setattr(tune, "may_pay", lambda p, n: False)
    separate = cross_validate(data, **options)
    # The outlier's component is a million times the others, which leaves them few digits.
    kept = 1 if outlier else 3
    assert_allclose(shared.scor[:kept], separate.scor[:kept], rtol=1e-8 if outlier else 1e-10)


def test_the_number_of_cores_changes_nothing():
    one, three = (cross_validate(wide_cohort(), n_core=count) for count in (1, 3))
    assert_array_equal(one.v_preval, three.v_preval)
