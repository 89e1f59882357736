"""R's spelling of the cross-validation functions: ``cv.spls(...)``."""

from splsr._classify import cv_sgpls as sgpls
from splsr._classify import cv_splsda as splsda
from splsr._cox import cv_spls_cox as spls_cox
from splsr._pocre import cv_pocre as pocre
from splsr._rpls import cv_rpls as rpls
from splsr._rpls import cv_rplsda as rplsda
from splsr._spls import cv_spls as spls

__all__ = ["pocre", "rpls", "rplsda", "sgpls", "spls", "spls_cox", "splsda"]
