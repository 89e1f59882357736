"""The kernels that Python calls."""

from splsr._core.pocre.kernels import *
