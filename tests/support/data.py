"""Inputs for tests: the simulated ones that R's answers belong to, and the public data."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import splsr

REFERENCE = Path(__file__).resolve().parents[1] / "reference"


@cache
def _simulated():
    return json.loads((REFERENCE / "inputs.json").read_text())


def simulated(*names):
    """Fresh copies of the named arrays in reference/inputs.json."""
    arrays = [np.array(_simulated()[name]) for name in names]
    return arrays[0] if len(arrays) == 1 else arrays


@cache
def public(name):
    """The result of `splsr.datasets.load_<name>()`; skips the test if it cannot be downloaded."""
    try:
        return getattr(splsr.datasets, f"load_{name}")()
    except ConnectionError as error:
        pytest.skip(str(error))


def reference_input(name):
    """The array that a reference case calls `name`."""
    if name in _simulated():
        return simulated(name)
    source, _, field = name.partition("_")
    if source == "dlbcl":
        patients = slice(160, None) if field.endswith("_new") else slice(160)
        return np.asarray(getattr(public(source), field.removesuffix("_new")))[..., patients]
    if source in ("yeast", "mice", "lymphoma", "prostate"):
        return np.asarray(getattr(public(source), field))
    raise KeyError(name)
