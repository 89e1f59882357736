"""Empirical Bayes thresholding (Johnstone and Silverman 2004, 2005)."""

from splsr._ebayes.rules import (
    beta_cauchy,
    beta_laplace,
    postmean,
    postmean_cauchy,
    postmean_laplace,
    postmed,
    postmed_cauchy,
    postmed_laplace,
    threshld,
)
from splsr._ebayes.thresholding import EbayesFit, ebayesthresh
from splsr._ebayes.varying import ScaledWeights, isotone, wmonfromx, zetafromx
from splsr._ebayes.weights import LaplacePrior, tfromw, tfromx, wandafromx, wfromt, wfromx

__all__ = [
    "EbayesFit",
    "LaplacePrior",
    "ScaledWeights",
    "beta_cauchy",
    "beta_laplace",
    "ebayesthresh",
    "isotone",
    "postmean",
    "postmean_cauchy",
    "postmean_laplace",
    "postmed",
    "postmed_cauchy",
    "postmed_laplace",
    "tfromw",
    "tfromx",
    "threshld",
    "wandafromx",
    "wfromt",
    "wfromx",
    "wmonfromx",
    "zetafromx",
]
