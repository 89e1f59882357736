"""Explain the failure when the source folder is imported in place of the built package."""

from importlib.util import find_spec
from pathlib import Path

if find_spec("splsr._core.columns") is None:
    raise ImportError(
        f"splsr was imported from its source folder, {Path(__file__).parent}, where its compiled "
        'kernels are not built. Install it with `pip install ".[all]"`, then start Python from '
        "another folder (or with `python -P`). To work on the source, make an editable install "
        "as docs/development.md describes."
    )
