"""A case that holds another's values cannot tell its own call from that one."""

import json
from itertools import combinations

import numpy as np
import pytest

from support.data import REFERENCE

EQUAL_BY_THEORY = [
    {"plain", "kernel"},  # the primal and the dual algorithm
    {"fit_kernelpls", "fit_widekernelpls", "fit_oscorespls"},  # three algorithms for NIPALS
    {"prob_rounding", "prob_rejection"},  # a search by weight uses no sampler
]


def agree(first, second):
    """Whether two cases expect the same of all the fields that both have."""
    ours, theirs = (
        {field["python"]: np.array(field["value"], float) for field in case["expect"]}
        for case in (first, second)
    )
    pairs = [(ours[name], theirs[name]) for name in ours.keys() & theirs.keys()]
    rtol = max(first["rtol"], second["rtol"], 1e-6)
    return bool(pairs) and all(
        a.shape == b.shape and np.allclose(a, b, 0, rtol * np.nanmax(abs(a)), equal_nan=True)
        for a, b in pairs
    )


@pytest.mark.parametrize(
    "path",
    sorted(set(REFERENCE.glob("*.json")) - {REFERENCE / "inputs.json"}),
    ids=lambda p: p.stem,
)
def test_cases_differ_unless_the_mathematics_makes_them_equal(path):
    for first, second in combinations(json.loads(path.read_text()), 2):
        names = {first["name"], second["name"]}
        assert agree(first, second) == any(names <= equal for equal in EQUAL_BY_THEORY), names
