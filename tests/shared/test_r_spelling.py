"""R's dotted names, and fields by name."""

import dataclasses
import pickle
from collections.abc import Iterable
from functools import reduce

import numpy as np
import pandas as pd
import pytest

import splsr
from splsr import _dotted
from support.data import simulated
from support.every_result import SAMPLES

FIT = splsr.spls(*simulated("xt", "yt"), 2, 0.5)
DOTTED = [
    name.replace("_", ".") for name in splsr.__all__ if name.startswith(("superpc_", "penalized_"))
]


def resolved(name):
    first, *rest = name.split(".")
    assert first in splsr.__all__
    return reduce(getattr, rest, getattr(splsr, first))


@pytest.mark.parametrize("name", sorted({*DOTTED, *_dotted.FUNCTIONS}))
def test_a_dot_is_an_underscore(name):
    assert resolved(name) is getattr(splsr, name.replace(".", "_"))


def test_every_cv_function_is_in_cv():
    names = [name[3:] for name in splsr.__all__ if name.startswith("cv_")]
    assert [getattr(splsr.cv, name) for name in names] == [getattr(splsr, f"cv_{n}") for n in names]


def test_methods_can_be_called_by_name():
    np.testing.assert_array_equal(splsr.predict.spls(FIT, type="coefficient"), FIT.betahat)
    assert pickle.loads(pickle.dumps(splsr.superpc.predict.red)) is splsr.superpc_predict_red


def test_a_hidden_name_says_what_to_write():
    cv = splsr.cv.spls(*simulated("xt", "yt"), 3, 1, 0.5)
    with pytest.raises(AttributeError, match=r"hides the name before the dot.*'cv_spls'"):
        cv.spls()
    with pytest.raises(AttributeError, match="'SplsCV' object has no attribute 'other'"):
        cv.other()


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("format*/*.splsr")), ids=lambda p: p.stem)
def test_every_field_answers_to_both_spellings(path):
    result = splsr.load(path)
    for name in (field.name for field in dataclasses.fields(result) if field.name[0] != "_"):
        assert result[name] is getattr(result, name)
        assert result[name.rstrip("_").replace("_", ".")] is getattr(result, name)
    with pytest.raises(KeyError, match="has no field 'other'"):
        result["other"]


def test_properties_are_fields_but_methods_are_not():
    assert FIT["selected"] == FIT.selected
    for name in "predict", "kinds", "_summary", "__class__":
        with pytest.raises(KeyError):
            FIT[name]
    with pytest.raises(KeyError, match="try 'betahat'"):
        FIT["beta.hat"]


def test_data_sets_answer_by_name_too():
    data = splsr.datasets.load_example()
    assert data["x"] is data.x
    assert not np.iterable(data)


def test_a_result_is_no_sequence():
    with pytest.raises(TypeError, match="by a field's name"):
        FIT[0]
    assert not any([np.iterable(FIT), isinstance(FIT, Iterable), pd.api.types.is_list_like(FIT)])
    assert np.array([FIT, FIT]).shape == (2,)
    table = pd.DataFrame({"fit": FIT, "K": [1, 2]})
    assert table["fit"][1] is pd.Series([FIT])[0]
    assert "Sparse PLS" in repr(table)


def test_results_that_are_sequences_stay_so():
    path = splsr.load(SAMPLES / "format1" / "PocrePath.splsr")
    assert path[-1] is list(path)[-1] is path["fits"][-1]
    w, a = prior = splsr.wandafromx(simulated("z"))
    assert (w, a) == (prior["w"], prior["a"])
