"""Sparse PLS for many problems on one x."""

from splsr._core.spls.kernels import *
