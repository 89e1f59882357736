"""Empirical Bayes thresholding against R's EbayesThresh."""

import numpy as np

import splsr
from harness import Case, Limit, RPeer, job


def _million_values(prior: str) -> Case:
    generator = np.random.default_rng(1)
    x = generator.normal(size=10**6)
    x[: 10**4] += generator.normal(0, 5, 10**4)
    return Case(
        ours=lambda: splsr.ebayesthresh(x, prior=prior),
        answer=lambda muhat: muhat,
        peer=RPeer("EbayesThresh", call=f'ebayesthresh(x, prior = "{prior}")', inputs={"x": x}),
        rtol=1e-6,  # R bisects only 30 times
        limit=Limit(
            bytes=4 * x.nbytes,
            why="a pass each for the scale, the weight and the rule, and one to write",
        ),
    )


@job("`ebayesthresh`, quasi-Cauchy, 10⁶ values, 1% signals", target=250)
def ebayesthresh_cauchy() -> Case:
    return _million_values("cauchy")


@job("`ebayesthresh`, Laplace, 10⁶ values, 1% signals")
def ebayesthresh_laplace() -> Case:
    return _million_values("laplace")
