"""Empirical Bayes thresholding (Johnstone and Silverman 2004, 2005)."""

from splsr._ebayes.rules import beta_cauchy, beta_laplace, postmean, postmed, threshld
from splsr._ebayes.thresholding import EbayesFit, ebayesthresh
from splsr._ebayes.weights import LaplacePrior, tfromw, tfromx, wandafromx, wfromt, wfromx

__all__ = [
    "EbayesFit",
    "LaplacePrior",
    "beta_cauchy",
    "beta_laplace",
    "ebayesthresh",
    "postmean",
    "postmed",
    "tfromw",
    "tfromx",
    "threshld",
    "wandafromx",
    "wfromt",
    "wfromx",
]
