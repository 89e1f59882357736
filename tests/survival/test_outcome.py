"""One reader for every spelling of a survival outcome."""

import pickle

import numpy as np
import pandas as pd
import pytest

import splsr
from splsr._input.survival import as_survival, is_survival

TIME, STATUS = [5.0, 3.0, 8.0, 1.0, 2.0, 9.0], [1, 0, 1, 1, 0, 1]
EVENT = np.array(STATUS, bool)


@pytest.mark.parametrize(
    "y",
    [
        splsr.Surv(TIME, STATUS),
        splsr.Surv(TIME, EVENT),
        np.rec.fromarrays([EVENT, TIME]),
        np.rec.fromarrays([TIME, STATUS]),
        pd.DataFrame({"a": STATUS, "b": TIME}),
        pd.DataFrame({"a": TIME, "b": pd.array(EVENT, "boolean")}),
        np.column_stack([TIME, STATUS]),
        list(zip(EVENT, TIME, strict=True)),
        (TIME, STATUS),
        {"time": TIME, "status": STATUS},
    ],
)
def test_spellings(y):
    outcome = as_survival(y, "y")
    assert (outcome.time.tolist(), outcome.status.tolist()) == (TIME, STATUS)


def test_names_decide_when_values_cannot():
    outcome = as_survival(pd.DataFrame({"years": [1, 1, 0], "dead": [0, 1, 1]}), "y")
    assert outcome.status.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (TIME, "must be a survival outcome"),
        (None, "must be a survival outcome"),
        (pd.DataFrame({"a": TIME, "b": np.add(STATUS, 1)}), "subtract 1"),
        ((np.negative(TIME), STATUS), "negative survival time: -5 at row 0"),
        ((TIME, STATUS[1:]), "has 6 values"),
        ((TIME, [np.nan, *STATUS[1:]]), "the status in y"),
    ],
)
def test_refusals(y, message):
    with pytest.raises(ValueError, match=message):
        as_survival(y, "y")


def test_slips_are_named():
    with pytest.raises(ValueError, match="look swapped"):
        splsr.Surv(STATUS, TIME)
    with pytest.warns(splsr.SplsrWarning, match="pass its opposite"):
        splsr.Surv(TIME, pd.Series(STATUS, name="censored"))
    with pytest.raises(ValueError, match="order"):
        splsr.Surv(pd.Series(TIME, list("abcdef")), pd.Series(STATUS, list("fedcba")))


def test_two_responses_are_not_taken_for_survival():
    y = splsr.Surv(TIME, STATUS)
    assert [is_survival(form) for form in (y, np.asarray(y), y.to_frame())] == [True, True, False]


def test_splits_like_any_y():
    selection = pytest.importorskip("sklearn.model_selection")
    y = pickle.loads(pickle.dumps(splsr.Surv(pd.Series(TIME, list("abcdef")), STATUS)))
    train, test = selection.train_test_split(y, test_size=2, shuffle=False)
    assert (len(train), test.time.tolist(), list(test.rows)) == (4, [2, 9], ["e", "f"])
    assert len(list(selection.KFold(3).split(np.eye(6), y))) == 3
    assert repr(y[EVENT]) == "Surv(4 samples, 4 events)"
