"""Runs the cases in tests/reference: a snippet of ours, and the values that R gave."""

import json
import warnings

import numpy as np
import pytest

import splsr
from support.data import REFERENCE, reference_input


class _Scope(dict):
    def __missing__(self, name):
        if name in splsr.__all__:
            return getattr(splsr, name)
        return {"log": np.log, "np": np}.get(name) or reference_input(name)


def reference_cases(*families):
    """Parametrise a test's `case` with every case of those families."""
    cases = [
        pytest.param(case, id=f"{family}-{case['name']}")
        for family in families
        for case in json.loads((REFERENCE / f"{family}.json").read_text())
    ]
    return pytest.mark.parametrize("case", cases)


def assert_matches_r(case):
    scope = _Scope()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", splsr.SplsrWarning)
        try:
            exec(case["python"], {}, scope)
        finally:
            splsr.set_seed(None, sample_kind="Rejection")
        found = [eval(field["python"], {}, scope) for field in case["expect"]]
    for value, field in zip(found, case["expect"], strict=True):
        ours = np.squeeze(np.array(value, float))
        theirs = np.squeeze(np.array(field["value"], float))
        assert ours.shape == theirs.shape, field["python"]
        if field["kind"] == "up_to_sign":
            ours = ours * np.sign(np.nansum(ours * theirs, axis=0))
        allowed = 0 if field["kind"] == "index" else case["rtol"] * np.nanmax(abs(theirs))
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=allowed, err_msg=field["python"])
