"""The uncertainty of penalized PLS coefficients, from the folds of a cross-validation."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from splsr._base import parameters
from splsr._base.arrays import Floats, Labelled
from splsr._base.errors import counted
from splsr._base.labels import labelled, labelled_like, row_labels
from splsr._base.memory import require_memory
from splsr._base.results import Result, result
from splsr._tuning.splits import is_partition


@result
class PPLSJackknife(Result):
    """What `jack_ppls` returns.

    Attributes
    ----------
    coefficients : array or pandas object of shape (p,) or (p, q)
        The mean of the folds' coefficients.
    deviations : ndarray of shape (p * q, k)
        Each fold's coefficients less that mean, times ``sqrt((k - 1) / k)``.
    k : int
        The number of folds.
    ncomp : int
        The number of components.
    index_lambda : int
        The position of the penalty's weight in the cross-validation's `lambda_`.
    """

    coefficients: Labelled
    deviations: Floats
    k: int
    ncomp: int
    index_lambda: int

    @property
    def covariance(self) -> Labelled:
        """The covariance of the flattened `coefficients`, computed when it is asked for."""
        require_memory(len(self.deviations) ** 2, "the covariance matrix (se has its diagonal)")
        labels = row_labels(self.coefficients)
        if isinstance(self.coefficients, pd.DataFrame):
            labels = pd.MultiIndex.from_product([labels, self.coefficients.columns])
        return labelled(self.deviations @ self.deviations.T, labels, labels)

    @property
    def se(self) -> Labelled:
        """The standard errors of `coefficients`."""
        return labelled_like(np.hypot.reduce(self.deviations, axis=1), self.coefficients)

    def coef(self) -> Labelled:
        """Return the mean of the folds' coefficients.

        Returns
        -------
        array or pandas object
            A copy of `coefficients`.
        """
        return self.coefficients.copy()

    def vcov(self) -> Labelled:
        """Return the jackknife covariance of the coefficients.

        Returns
        -------
        array or DataFrame of shape (p * q, p * q)
            With several responses, those of one variable are adjacent.
        """
        return self.covariance

    def _summary(self) -> list[str]:
        return [
            f"Jackknife of {counted(len(self.deviations), 'coefficient')} over {self.k} folds",
            f"ncomp = {self.ncomp}, index_lambda = {self.index_lambda}",
        ]


@result
class PPLSTTest(Result):
    """What `ttest_ppls` returns.

    Attributes
    ----------
    tvalues : array or pandas object of shape (p,) or (p, q)
        The jackknife means over their standard errors; 0 where every fold gave 0.
    pvalues : array or pandas object of shape (p,) or (p, q)
        Two-sided, and not adjusted for multiple testing.
    df : int
        The degrees of freedom, one less than the number of folds.
    """

    tvalues: Labelled
    pvalues: Labelled
    df: int

    def _summary(self) -> list[str]:
        pvalues = np.asarray(self.pvalues)
        return [
            f"Jackknife t-tests of {counted(pvalues.size, 'coefficient')}, df = {self.df}",
            f"{(pvalues < 0.05).sum()} with an unadjusted p-value below 0.05",
        ]


def jack_ppls(
    ppls_object: Any, ncomp: int | None = None, index_lambda: int | None = None
) -> PPLSJackknife:
    """Estimate the mean and covariance of the coefficients by the grouped jackknife.

    Parameters
    ----------
    ppls_object : PPLSCV
        What `penalized_pls_cv` returned. Its folds must hold out each sample once. Of
        several repeats, the first is used.
    ncomp : int, optional
        The number of components; by default the best.
    index_lambda : int, optional
        The position of the weight in `lambda_`, from 0; by default the best.

    Returns
    -------
    PPLSJackknife
        The estimates, which `coef` and `vcov` extract.

    Examples
    --------
    >>> data = splsr.sim_data_ppls(50, 1, stnr=5, p=8, seed=1)
    >>> cv = splsr.penalized_pls_cv(data.Xtrain, data.ytrain, k=10, seed=1)
    >>> splsr.vcov(splsr.jack_ppls(cv)).shape
    (8, 8)
    """
    cv = ppls_object
    if not hasattr(cv, "coefficients_jackknife"):
        raise TypeError(f"ppls_object must come from penalized_pls_cv, but is {type(cv).__name__}")
    k = len(cv.folds) // (1 if cv.record is None else cv.record.trials.repeats)
    if not is_partition(cv.folds[:k], cv.n_samples) or (cv.record and cv.record.training):
        raise ValueError(
            "the jackknife needs folds that hold out each sample exactly once, "
            "and train on all the others"
        )
    ncomp = cv.ncomp_opt if ncomp is None else ncomp
    ncomp = parameters.integer(ncomp, "ncomp", 1, cv.ncomp, "as many as were cross-validated")
    index = cv.index_lambda if index_lambda is None else index_lambda
    index = parameters.integer(index, "index_lambda", 0, len(cv.lambda_) - 1, "counted from 0")
    by_fold = cv.coefficients_jackknife[..., ncomp - 1, index, :k].reshape(-1, k)
    mean = by_fold.mean(axis=1)
    return PPLSJackknife(
        coefficients=labelled_like(mean, cv.coefficients),
        deviations=(by_fold - mean[:, None]) * np.sqrt((k - 1) / k),
        k=k,
        ncomp=ncomp,
        index_lambda=index,
    )


def ttest_ppls(
    ppls_object: Any, ncomp: int | None = None, index_lambda: int | None = None
) -> PPLSTTest:
    """Test each coefficient against 0, with its jackknife standard error.

    The tests are approximate: they ignore the bias of PLS and the choice of the model.

    Parameters
    ----------
    ppls_object : PPLSCV
        What `penalized_pls_cv` returned.
    ncomp : int, optional
        The number of components; by default the best.
    index_lambda : int, optional
        The position of the weight in `lambda_`, from 0; by default the best.

    Returns
    -------
    PPLSTTest
        `tvalues` and `pvalues`.

    Examples
    --------
    >>> data = splsr.sim_data_ppls(50, 1, stnr=5, p=8, seed=1)
    >>> cv = splsr.penalized_pls_cv(data.Xtrain, data.ytrain, k=10, seed=1)
    >>> splsr.ttest_ppls(cv).pvalues.shape
    (8,)
    """
    jackknife = jack_ppls(ppls_object, ncomp, index_lambda)
    mean, df = np.asarray(jackknife.coefficients), jackknife.k - 1
    with np.errstate(divide="ignore"):  # folds that agree exactly give an infinite t
        t = np.divide(mean, np.asarray(jackknife.se), out=np.zeros(mean.shape), where=mean != 0)
    return PPLSTTest(
        tvalues=labelled_like(t, jackknife.coefficients),
        pvalues=labelled_like(2 * stdtr(df, -abs(t)), jackknife.coefficients),
        df=df,
    )
