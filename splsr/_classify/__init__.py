"""Classification by sparse PLS: `splsda`, `sgpls` and their cross-validation."""

from splsr._classify.fit_sgpls import SGPLS, sgpls
from splsr._classify.tune_sgpls import CVSGPLS, cv_sgpls

__all__ = ["CVSGPLS", "SGPLS", "cv_sgpls", "sgpls"]
