"""Public data sets, downloaded on first use, and the papers' simulation designs."""

from splsr.datasets._loaders import (
    load_birth,
    load_cookie,
    load_dlbcl,
    load_example,
    load_lymphoma,
    load_mice,
    load_polymer,
    load_prostate,
    load_wine_nmr,
    load_yeast,
)
from splsr.datasets._records import DLBCL, Birth, Cookie, Dataset, WineNMR, Yeast

__all__ = [
    "DLBCL",
    "Birth",
    "Cookie",
    "Dataset",
    "WineNMR",
    "Yeast",
    "load_birth",
    "load_cookie",
    "load_dlbcl",
    "load_example",
    "load_lymphoma",
    "load_mice",
    "load_polymer",
    "load_prostate",
    "load_wine_nmr",
    "load_yeast",
]
