"""Test a score against the outcome of a test set."""

import builtins
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Labelled
from splsr._base.errors import counted, listed, warn
from splsr._base.results import Result, result
from splsr._models.fitting import FIT_ITERATIONS, Estimates, fit_outcome
from splsr._models.outcomes import Classification, Outcome, Regression, Survival
from splsr._superpc.cohort import as_outcome
from splsr._superpc.covariates import as_covariates, design_of
from splsr._superpc.train import SuperpcFit

_LARGEST_EXPONENT = 709.0


@result
class SuperpcOutcomeFit(Result):
    """What `superpc_fit_to_outcome` returns.

    Attributes
    ----------
    coeftable : DataFrame
        A row for each term. Survival: ``coef``, ``exp(coef)``, ``se``, ``z`` and ``p``.
        Regression: ``estimate``, ``se``, ``t`` and ``p``, with the intercept first.
        Classification: the same with ``z``, for each class against the first.
    teststat_table : DataFrame
        One row, for the test of all terms together: the likelihood ratio, its degrees of freedom
        and its p-value, or for regression F, both degrees of freedom and the p-value.
    loglik : ndarray
        The log-likelihoods of the null model and of this one.
    correlation : ndarray
        The correlations of the estimates.
    n_samples : int
        The number of samples.
    type : str
        The kind of outcome.
    """

    coeftable: pd.DataFrame
    teststat_table: pd.DataFrame
    loglik: Floats
    correlation: Floats
    n_samples: int
    type: str

    @property
    def statistic(self) -> float:
        """The likelihood ratio or F statistic of all terms together."""
        return float(self.teststat_table["test statistic"].iloc[0])

    @property
    def p_value(self) -> float:
        """The p-value of `statistic`."""
        return float(self.teststat_table["p-value"].iloc[0])

    def coef(self) -> Labelled:
        """Return the coefficients.

        Returns
        -------
        Series
            The first column of `coeftable`.
        """
        return self.coeftable.iloc[:, 0].copy()

    def vcov(self) -> pd.DataFrame:
        """Return the covariance matrix of the coefficients.

        Returns
        -------
        DataFrame
            Terms × terms.
        """
        se, terms = self.coeftable["se"].to_numpy(), self.coeftable.index
        return pd.DataFrame(self.correlation * np.outer(se, se), index=terms, columns=terms)

    def _summary(self) -> list[str]:
        test = "F" if self.type == Regression.type else "likelihood ratio"
        df = " and ".join(str(count) for count in self.teststat_table.iloc[0, 1:-1].astype(int))
        return [
            f"Fit to the {self.type} outcome of {counted(self.n_samples, 'sample')}",
            *self.coeftable.to_string(float_format="{:.4g}".format).splitlines(),
            f"{test} = {self.statistic:.4g} on {df} df, p = {self.p_value:.3g}",
        ]


def tested(outcome: Outcome, names: list[str], design: Floats, iter_max: int) -> SuperpcOutcomeFit:
    """Fit the terms × samples `design`, and make its tables."""
    estimates, n = fit_outcome(outcome, design, iter_max), len(outcome.samples)
    estimated = estimates.estimated[1:]
    df = int(estimated.sum()) * outcome.n_predictors
    if df == 0:
        raise ValueError("there is nothing to fit: the score is constant")
    if isinstance(outcome, Regression) and df >= n - 1:
        raise ValueError(f"testing {counted(len(names), 'term')} needs more than {n} samples")
    if not estimated.all():
        dropped = [name for name, kept in zip(names, estimated, strict=True) if not kept]
        warn(f"left out {listed(dropped)}: constant, or a combination of the terms before")
    statistic = estimates.statistic
    if isinstance(outcome, Regression):
        test = {"df1": df, "df2": n - 1 - df, "p-value": special.fdtrc(df, n - 1 - df, statistic)}
    else:
        test = {"df": df, "p-value": special.chdtrc(df, statistic)}
    kept = estimates.se.ravel() > 0
    return SuperpcOutcomeFit(
        coeftable=_coeftable(outcome, names, estimates, n - 1 - df),
        teststat_table=pd.DataFrame([{"test statistic": statistic, **test}]),
        loglik=np.array(estimates.loglik),
        correlation=estimates.correlation[np.ix_(kept, kept)],
        n_samples=n,
        type=outcome.type,
    )


def _coeftable(
    outcome: Outcome, names: list[str], estimates: Estimates, residual_df: int
) -> pd.DataFrame:
    terms = ["(Intercept)", *names]
    if isinstance(outcome, Classification) and outcome.n_predictors > 1:
        terms = [f"{level}: {term}" for term in terms for level in outcome.levels[1:]]
    kept = estimates.se.ravel() > 0
    coef, se = estimates.coef.ravel()[kept], estimates.se.ravel()[kept]
    ratio = coef / se
    columns = {"estimate": coef}
    if isinstance(outcome, Survival):
        columns = {"coef": coef, "exp(coef)": np.exp(np.minimum(coef, _LARGEST_EXPONENT))}
    if isinstance(outcome, Regression):
        columns |= {"se": se, "t": ratio, "p": 2 * special.stdtr(residual_df, -np.abs(ratio))}
    else:
        columns |= {"se": se, "z": ratio, "p": 2 * special.ndtr(-np.abs(ratio))}
    return pd.DataFrame(columns, index=pd.Index(terms)[kept])


def superpc_fit_to_outcome(
    fit: SuperpcFit,
    data_test: Any,
    score: Data,
    competing_predictors: Data = None,
    print: bool = True,
    iter_max: int = FIT_ITERATIONS,
) -> SuperpcOutcomeFit:
    """Fit the outcome to supervised principal components, like R's ``superpc.fit.to.outcome``.

    The model is Cox's with Efron's ties, least squares, or multinomial logistic regression.

    Parameters
    ----------
    fit : SuperpcFit
        What `superpc_train` returned. It gives the kind of outcome.
    data_test : dict
        The test data. Only the outcome is read.
    score : array-like
        One value a sample, or samples × components, such as `v_pred` or `v_pred_1df`.
    competing_predictors : dict or DataFrame, optional
        Other predictors to fit alongside. Text and categorical columns enter as indicators
        against their first level.
    print : bool, default True
        Whether to print the result.
    iter_max : int, default 5
        The limit on Newton steps for a Cox fit. There is a warning if it is too low, or if the
        likelihood is monotone.

    Returns
    -------
    SuperpcOutcomeFit
        The coefficients and the test of all terms together.

    Examples
    --------
    >>> splsr.set_seed(1)
    >>> x, y = splsr.rnorm(200 * 60).reshape(200, 60), splsr.rnorm(60)
    >>> x[:4] += 2 * y
    >>> train, test = dict(x=x[:, :40], y=y[:40]), dict(x=x[:, 40:], y=y[40:])
    >>> fit = splsr.superpc_train(train, type="regression")
    >>> score = splsr.superpc_predict(fit, train, test, threshold=1.6, n_components=1).v_pred
    >>> splsr.superpc_fit_to_outcome(fit, test, score, print=False).p_value < 0.001
    True
    """
    type = parameters.returned_by(fit, SuperpcFit, "fit", "superpc_train").type
    print, iter_max = parameters.flag(print, "print"), parameters.integer(iter_max, "iter_max")
    outcome, samples = as_outcome(data_test, type, "data_test")
    n = len(outcome.samples)
    if isinstance(score, Result):
        raise TypeError("score must be numbers: pass a prediction's v_pred or v_pred_1df")
    covariates = as_covariates(score, "score", n, samples, "y")
    if competing_predictors is not None:
        if samples is None and isinstance(score, pd.Series | pd.DataFrame):
            samples = score.index
        covariates += as_covariates(competing_predictors, "competing_predictors", n, samples, "y")
    names, design = design_of(covariates, n)
    if not names:
        raise ValueError("there is nothing to fit: score has no columns that vary")
    fitted = tested(outcome, names, design, iter_max)
    if print:
        builtins.print(fitted)
    return fitted
