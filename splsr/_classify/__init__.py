"""Classification by sparse PLS: `splsda`, `sgpls` and their cross-validation."""

from splsr._classify.fit_sgpls import SgplsFit, sgpls
from splsr._classify.fit_splsda import SplsdaFit, splsda
from splsr._classify.tune_sgpls import SgplsCV, cv_sgpls
from splsr._classify.tune_splsda import SplsdaCV, cv_splsda

__all__ = [
    "SgplsCV",
    "SgplsFit",
    "SplsdaCV",
    "SplsdaFit",
    "cv_sgpls",
    "cv_splsda",
    "sgpls",
    "splsda",
]
