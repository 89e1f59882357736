"""Cross-validation of `sgpls`."""

from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Labelled
from splsr._base.results import result
from splsr._classify.error_rates import ErrorRates, eta_by_K, rate_fields
from splsr._classify.fit_sgpls import sgpls
from splsr._classify.reweighting import Solver, checked_settings, union_of_active
from splsr._input.weights import as_prior
from splsr._models.standardize import standardize, warn_constant
from splsr._runtime.tasks import Workers
from splsr._tuning.driver import Plan, cross_validate
from splsr._tuning.grids import TENTHS, Grid, usual_components
from splsr._tuning.method import HeldOut, Method, Problem
from splsr._tuning.samples import Samples
from splsr._tuning.targets import Categories


@result
class SgplsCV(ErrorRates):
    """The cross-validated error rates of `sgpls`, as `cv_sgpls` returns them.

    Attributes
    ----------
    err_mat : ndarray or DataFrame of shape (etas, Ks)
        The error rate or the `loss`, averaged over the folds.
    eta_opt, K_opt : float, int
        The best setting. Ties go to fewer variables, then the smaller K, then the larger eta.
    eta, K : ndarray
        The rows and columns of `err_mat`.
    fold_errors : ndarray of shape (folds, etas, Ks)
        Each fold's own error rates.
    mean_selected : ndarray of shape (etas, Ks)
        The number of selected variables, averaged over the folds.
    """

    err_mat: Labelled

    @property
    def mspemat(self) -> Labelled:
        """R's name for `err_mat` when there are more than two classes."""
        return self.err_mat


class Sgpls(Method):
    """The weights depend on the whole fit, so each setting has iterations of its own."""

    name, title, fit = "sgpls", "Sparse generalised PLS", staticmethod(sgpls)
    target = Categories

    def __init__(
        self,
        samples: Samples,
        n_train: int,
        K: Any,
        eta: Any,
        scale_x: bool = True,
        br: bool = True,
        ftype: str = "iden",
        prior: Data = None,
    ) -> None:
        self.scale_x, self.settings = (
            parameters.flag(scale_x, "scale_x"),
            checked_settings(br, ftype),
        )
        self.prior = as_prior(prior, samples.target.levels)
        self.options = {"scale_x": scale_x, "br": br, "ftype": ftype, "prior": self.prior}
        self.grid = eta_by_K(eta, K, n_train, samples.p)
        self.floats_per_task = 2 * samples.p * (samples.n + int(self.grid.axes["K"].max()))

    @classmethod
    def defaults(cls, n_train: int, p: int, given: dict[str, Any]) -> dict[str, Any]:
        return {"K": usual_components(n_train, p, most=5), "eta": TENTHS[::2]}

    def prepare(self, samples: Samples, n_problems: int, workers: Workers) -> Floats:
        warn_constant(np.ptp(samples.x.values, axis=0) == 0, samples.x.columns)
        return samples.x.values

    def predict(self, x: Floats, problem: Problem, grid: Grid) -> HeldOut:
        train, test = problem.split.train, problem.split.test
        known, data = problem.target.take(train), standardize(x[train], self.scale_x)
        solver = Solver(data, known.values, known.width, int(grid.axes["K"].max()), self.settings)
        log_odds, sizes = np.zeros((grid.size, len(test), known.width)), []
        for position in range(grid.size):
            contrasts = solver.fit(**grid.setting(position))
            for j, fit in enumerate(contrasts, 1):
                new = (x[np.ix_(test, fit.active)] - data.mean[fit.active]) / data.scale[fit.active]
                log_odds[position, :, j] = new @ fit.slopes + fit.intercept
            sizes.append(len(union_of_active(contrasts)))
        if self.prior is not None:
            log_odds += np.log(self.prior) - known.constant()
        return HeldOut(log_odds, sizes)


def cv_sgpls(
    x: Data,
    y: Data,
    fold: int = 10,
    K: Any = None,
    eta: Any = None,
    scale_x: bool = True,
    plot_it: bool = False,
    br: bool = True,
    ftype: str = "iden",
    n_core: int | None = None,
    *,
    seed: int | None = None,
    folds: Any = None,
    progress: bool | None = None,
    repeats: int = 1,
    sample_groups: Data = None,
    loss: str | None = None,
    prior: Data = None,
) -> SgplsCV:
    """Choose `K` and `eta` for `sgpls` by stratified cross-validation.

    Parameters
    ----------
    x : array-like of shape (n, p)
        The predictors.
    y : array-like of shape (n,)
        Labels of two or more classes.
    fold : int, default 10
        The number of folds.
    K : int or sequence of int
        The numbers of components to try. Required.
    eta : float or sequence of float
        The thresholds to try, with ``0 <= eta < 1``. Required.
    scale_x : bool, default True
        Whether to scale the variables, within each training fold.
    plot_it : bool, default False
        Whether to draw the error rates.
    br : bool, default True
        Whether to use Firth's correction.
    ftype : {"iden", "hat"}, default "iden"
        Its leverages; see `sgpls`.
    n_core, seed, folds, progress, repeats, sample_groups : optional
        As in `cv_spls`.
    loss : {"error", "balanced_error", "auc", "log_loss"}, optional
        What to minimise; the error rate by default.
    prior : "equal" or a share for each class, optional
        As in `sgpls`.

    Returns
    -------
    SgplsCV
        The error rates `err_mat`, and the best values `eta_opt` and `K_opt`.

    Examples
    --------
    >>> import numpy as np
    >>> import splsr
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(60 * 20).reshape(60, 20)
    >>> y = np.where(x[:, 3] > x[:, 7], "case", "control")
    >>> cv = splsr.cv_sgpls(x, y, fold=5, K=[1, 2], eta=[0.3, 0.6, 0.9])
    >>> cv.err_mat.shape
    (3, 2)
    >>> fit = splsr.sgpls(x, y, K=cv.K_opt, eta=cv.eta_opt)
    """
    samples = Samples.of(*Categories.read(x, y), sample_groups)
    plan = Plan("fold", fold, folds, repeats, loss, seed, n_core, progress, plot_it)
    options = {"scale_x": scale_x, "br": br, "ftype": ftype, "prior": prior}
    run = cross_validate(Sgpls, samples, plan, K=K, eta=eta, **options)
    return run.result(SgplsCV, err_mat=run.error_table(), **rate_fields(run))
