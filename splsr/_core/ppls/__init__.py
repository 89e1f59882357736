"""The kernels that Python calls."""

from splsr._core.ppls.kernels import *
