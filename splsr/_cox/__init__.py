"""Sparse PLS for censored survival times."""

from splsr._input.survival import Surv

__all__ = ["Surv"]
