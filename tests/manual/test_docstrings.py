"""Every public docstring is complete, and its examples run."""

import doctest
import inspect
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpydoc.validate import validate

import splsr

API = runpy.run_path(str(Path(__file__).resolve().parents[2] / "docs/_sphinx/api_pages.py"))
PUBLIC = dict(API["public_objects"]())
METHODS = {
    f"{name}.{member}": value
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for member, value in API["members"](kind)
    if inspect.isfunction(value)
}
# These ask for optional sections, or for the summary to start on a line of its own.
MATTERS_OF_STYLE = {"GL01", "GL02", "ES01", "SA01", "EX01", "SS05", "PR08", "RT04"}


def test_docstrings_follow_numpydoc():
    faults = []
    for name, value in (PUBLIC | METHODS).items():
        is_record = inspect.isclass(value) and not hasattr(value, "get_params")
        excused = MATTERS_OF_STYLE | ({"PR01"} if is_record else set())  # fields are Attributes
        faults += [(name, *fault) for fault in validate(name)["errors"] if fault[0] not in excused]
    assert faults == []


@pytest.mark.parametrize(
    "name", [name for name, value in (PUBLIC | METHODS).items() if ">>>" in (value.__doc__ or "")]
)
def test_examples_print_what_they_show(name):
    text = inspect.getdoc((PUBLIC | METHODS)[name])
    example = doctest.DocTestParser().get_doctest(text, {"splsr": splsr, "np": np}, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
