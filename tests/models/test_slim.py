"""A slim fit holds nothing of its samples, and no fit hands out its own memory."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import splsr
from support.component_fits import METHODS, N, fitted, new, x, y
from support.saving import reloaded

every_method = pytest.mark.parametrize("name", METHODS)


def lengths_within(value):
    lengths = set()

    class Recorder(pickle.Pickler):
        def persistent_id(self, part):
            if isinstance(part, np.ndarray | pd.Index):
                lengths.update(part.shape)

    Recorder(io.BytesIO()).dump(value)
    return lengths


@every_method
def test_a_slim_fit_predicts_and_reads_the_same(name, tmp_path):
    fit = fitted(name)
    slim = reloaded(fit.slim(), tmp_path)
    assert N in lengths_within(fit) - lengths_within(slim)
    assert repr(slim) == repr(slim.slim()) == f"{fit}\n  slim: holds no training samples"
    assert_array_equal(fit.slim().predict(new), fit.predict(new))
    assert_array_equal(slim.transform(new), fit.transform(new))
    for reading in "explained_variance", "x_loadings", "vip":
        assert_array_equal(getattr(slim, reading), getattr(fit, reading))


@every_method
def test_what_needs_the_samples_says_so(name):
    slim = fitted(name).slim()
    calls = [slim.plot_scores, slim.distances]
    if not name.startswith("ppls"):
        calls += [slim.predict, slim.transform]
    if name in ("splsda", "sgpls"):
        calls += [lambda: slim.x, slim.plot, slim.predict_proba]
    if name == "spls":
        calls.append(lambda: splsr.ci_spls(slim))
    for call in calls:
        with pytest.raises(ValueError, match="needs the training data"):
            call()


def test_results_that_hold_fits_are_slim_throughout():
    additive = splsr.ppls_splines(x[["g0", "g4"]], y, 10, 2, nknot=8)
    for whole in splsr.pocrepath(y, x, 0.5), splsr.rpls_path(x, y, 1, n_lambda=3), additive:
        assert N in lengths_within(whole) - lengths_within(whole.slim())
        assert repr(whole.slim()) == repr(whole)
        assert whole.slim().plot()
    assert_array_equal(additive.slim().predict(new), additive.predict(new))
    with pytest.raises(ValueError, match="add_data=True needs the training data"):
        additive.slim().plot(add_data=True)


def arrays_in(value):
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
        return [np.asarray(value)]
    is_result = hasattr(value, "__dataclass_fields__")
    parts = vars(value).values() if is_result else value if isinstance(value, list) else ()
    return [array for part in parts for array in arrays_in(part)]


@every_method
def test_nothing_handed_out_is_the_fits_own_memory(name):
    outcome, _, method = METHODS[name]
    given = [x.to_numpy(), np.asarray(outcome)]
    fit = method(*given)
    properties = [key for key in dir(fit) if isinstance(getattr(type(fit), key, None), property)]
    handed_out = [getattr(fit, key) for key in properties] + [fit.coef(), fit.slim(), given]
    if not name.startswith("ppls"):
        handed_out += [fit.predict(), fit.transform()]
    own = arrays_in(fit)
    assert not any(np.shares_memory(a, b) for a in arrays_in(handed_out) for b in own)
