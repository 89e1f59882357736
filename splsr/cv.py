"""R's spelling of the cross-validation functions: ``cv.spls(...)``."""

from splsr._spls import cv_spls as spls

__all__ = ["spls"]
