"""R's spelling of the cross-validation functions: ``cv.spls(...)``."""
