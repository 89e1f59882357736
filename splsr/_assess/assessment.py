"""What `assess` returns."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from splsr._assess.competitor import Competitor
from splsr._assess.forecast import direction
from splsr._assess.notebook import as_html
from splsr._assess.recipe import Predictor
from splsr._base.arrays import Data, Floats, Indices, Labelled, Labels
from splsr._base.errors import counted, listed, warn
from splsr._base.labels import labelled, row_labels
from splsr._base.results import result
from splsr._base.slim import Slimmable, kept
from splsr._drawing import assessment as drawing
from splsr._drawing.style import described
from splsr._drawing.survival import draw_survival_curves
from splsr._input.covariates import as_covariates, design_of
from splsr._input.new_data import as_new_data
from splsr._models.kaplan_meier import group_curves
from splsr._tuning.losses import probabilities
from splsr._tuning.result import describe
from splsr._tuning.targets import Categories, Numbers, Times, target_described

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LEVEL = 0.05
_STEADY = 0.8
_NAMES = {"q2": "Q²", "auc": "AUC", "rmse": "RMSE", "mae": "MAE", "mse": "MSE"}


def score_name(score: str) -> str:
    """A metric as a reader would write it."""
    return _NAMES.get(score, score.replace("_", " "))


@result
class Assessment(Slimmable):
    """How well a method predicts new samples, as `assess` returns it.

    Attributes
    ----------
    method, kind : str
        The method's name, and "regression", "classification" or "survival".
    metrics : Series
        The held-out scores, averaged over the repeats. Numbers: `q2`, `rmse` and `mae`, and for
        several responses ``q2_<response>`` and so on. Classes: `error`, `balanced_error`, `auc`,
        `log_loss` and ``sensitivity_<class>``. Survival: `concordance`. With covariates, also
        ``covariates_<metric>``, their score alone.
    spread : Series or None
        The standard deviation of each metric over the repeats, if there are several.
    score : str
        The metric that `gain`, `null` and `p_value` are about.
    gain, gain_se : float
        By how much that score beats a constant, or the covariates alone; and its standard error.
    is_better : bool
        Whether the gain is positive and significant at 5%: by `p_value` if there are at least 19
        shuffles, and otherwise by a one-sided t test over the folds.
    p_value : float or None
        With `permutations`: (1 + the shuffles that score at least as well) / (1 + all shuffles).
    null : ndarray or None
        The shuffles' scores; with covariates, less the score of the covariates alone.
    folds : list of ndarray
        The rows of each outer fold, over all repeats.
    chosen : DataFrame
        The parameters that were chosen for each outer fold.
    all_predictions : list
        Each repeat's held-out values, classes or risk scores, labelled like y.
    probabilities : ndarray, DataFrame or None
        For classes: the first repeat's held-out probabilities, samples × classes.
    confusion : DataFrame or None
        For classes: the first repeat's counts, with the observed class in rows.
    pooled_pairs : bool
        Whether the folds were too small for AUC or concordance to count pairs within each.
    frequency : ndarray, Series or None
        The share of the outer fits that selected each variable.
    best_params : dict
        The setting of `fit`.
    """

    method: str
    kind: str
    metrics: pd.Series[float]
    spread: pd.Series[float] | None
    score: str
    gain: float
    gain_se: float
    is_better: bool
    p_value: float | None
    null: Floats | None
    folds: list[Indices]
    chosen: pd.DataFrame
    all_predictions: list[Labelled]
    probabilities: Labelled
    confusion: pd.DataFrame | None
    pooled_pairs: bool
    frequency: Labelled
    best_params: dict[str, Any]
    # For `compare`, `predict` and `plot`.
    fold_scores: Floats
    overlap: float
    predictor: Predictor | None
    n_samples: int
    n_features: int
    columns: Labels
    outcome: dict[str, Any]
    covariates: dict[Any, Labels] | None
    held_out: dict[str, Any]

    _per_sample = ("folds", "all_predictions", "probabilities", "held_out")

    @property
    def predictions(self) -> Labelled:
        """The held-out predictions of the first repeat. A row that no fold held out is missing."""
        return kept(self.all_predictions, "predictions", "use the full assessment")[0].copy()

    @property
    def fit(self) -> Any:
        """The model tuned and fitted on all rows. It sees x after `preprocess` and `covariates`."""
        return self._predictor().fit

    def _predictor(self) -> Predictor:
        if self.predictor is None:
            raise ValueError(
                "this assessment was saved without its final model, which holds a scikit-learn "
                "object. To keep that too, pickle the assessment"
            )
        return self.predictor

    def _for_file(self) -> Self:
        model = self.predictor
        if model is None or (model.method != Competitor.name and model.adjustment.origin is None):
            return self
        warn(
            f"the file leaves out the final model of {self.method}, since it cannot hold a "
            "scikit-learn object. To predict from the assessment later, pickle it"
        )
        return replace(self, predictor=None)

    def _decide(self, newx: Data, covariates: Data) -> tuple[Floats, Any, Labels]:
        model, z = self._predictor(), None
        is_filled = model.adjustment.origin is not None
        x = as_new_data(newx, "newx", self.columns, self.n_features, allow_missing=is_filled)
        if (covariates is None) != (self.covariates is None):
            wanted = listed(self.covariates or ()) or "none"
            raise ValueError(f"covariates must be those that the model was assessed with: {wanted}")
        if covariates is not None:
            n = len(x.values)
            found = as_covariates(covariates, "covariates", n, x.rows, "newx", self.covariates)
            z = design_of(found, n)[1].T
        return *model.decide(x, z, target_described(self.outcome)), x.rows

    def predict(self, newx: Data, covariates: Data = None) -> Labelled:
        """Predict new samples: preprocess them, allow for their covariates, and apply `fit`.

        Parameters
        ----------
        newx : array or data frame
            The samples, in rows, with all the columns of x.
        covariates : data frame or array-like, optional
            Their covariates, if the assessment had any.

        Returns
        -------
        array or pandas object
            Values, classes or log relative risks.
        """
        return target_described(self.outcome).like_given(*self._decide(newx, covariates))

    def predict_proba(self, newx: Data, covariates: Data = None) -> Labelled:
        """Estimate the class probabilities of new samples.

        Parameters
        ----------
        newx, covariates : array or data frame
            As in `predict`.

        Returns
        -------
        ndarray or DataFrame
            Samples × classes.
        """
        if np.isnan(self.metrics.get("log_loss", np.nan)):
            raise ValueError(f"{self.method} gives no class probabilities here")
        values, _, rows = self._decide(newx, covariates)
        return labelled(
            probabilities(values), rows, None if rows is None else self.outcome["levels"]
        )

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the metrics.

        Returns
        -------
        DataFrame
            A row for each metric: its `value` and, with repeats, its standard deviation `sd`.
        """
        spread = {} if self.spread is None else {"sd": self.spread}
        return pd.DataFrame({"value": self.metrics} | spread, copy=True).rename_axis("metric")

    def plot(self) -> Figure:
        """Draw the held-out predictions, the shuffles' scores and the variables' frequencies.

        Returns
        -------
        Figure
            Predicted against observed; ROC curves and the confusion table for classes; or
            Kaplan–Meier curves of the rows above and below their fold's median risk.
        """
        held = kept(self.held_out, "plot()", "use the full assessment")
        extra = (
            (self.kind == Categories.kind) + (self.null is not None) + (self.frequency is not None)
        )
        title = f"{self.method}: {self._verdict()}"
        figure, panels = drawing.panels(1 + extra, title)
        self._draw_predictions(held, panels)
        if self.null is not None:
            is_gain = self.covariates is not None
            observed = direction(self.score) * self.gain if is_gain else self.metrics[self.score]
            name = score_name(self.score) + (", less that of the covariates" if is_gain else "")
            drawing.draw_null(panels.pop(0), self.null, observed, name, float(self.p_value or 0))
        if self.frequency is not None:
            shares, names = np.asarray(self.frequency), row_labels(self.frequency)
            drawing.draw_frequencies(panels.pop(0), shares, names, "share of outer fits")
        described(figure, title)
        return figure

    def _draw_predictions(self, held: dict[str, Any], panels: list[Axes]) -> None:
        y, values, ax = held["y"], held["values"], panels.pop(0)
        if self.kind == Numbers.kind:
            drawing.draw_predicted(
                ax, y, values, self.outcome["names"], f"Q² = {self.metrics['q2']:.2f}"
            )
        elif self.kind == Times.kind:
            folds = np.zeros(len(y)) if self.pooled_pairs else held["fold"]
            medians = pd.Series(values[:, 0]).groupby(folds).transform("median").to_numpy()
            draw_survival_curves(
                group_curves(y[:, 0], y[:, 1], 1 + (values[:, 0] > medians), 2), ax
            )
            ax.set_title(f"Held-out risk, concordance {self.metrics['concordance']:.2f}")
        else:
            levels = self.outcome["levels"]
            drawing.draw_roc(ax, y, probabilities(values), levels, self.metrics["auc"])
            drawing.draw_confusion(panels.pop(0), np.asarray(self.confusion), levels)

    def _value(self, name: str) -> str:
        spread = "" if self.spread is None else f" ± {self.spread[name]:.2g}"
        return f"{score_name(name)} {self.metrics[name]:.3g}{spread}"

    def _verdict(self) -> str:
        rival = "no model" if self.covariates is None else "the covariates alone"
        return f"{'better' if self.is_better else 'no better'} than {rival}"

    def _performance(self) -> list[str]:
        if self.kind == Numbers.kind:
            q2 = self.metrics["q2"]
            share = (
                f"explains {q2:.0%} of the variation" if q2 > 0 else "does no better than the mean"
            )
            return [f"on new samples it {share}: {self._value('q2')}, {self._value('rmse')}"]
        if self.kind == Times.kind:
            share = f"orders {self.metrics['concordance']:.0%} of pairs of new patients rightly"
            return [f"it {share}: {self._value('concordance')} (chance 0.5)"]
        found = self.metrics[self.metrics.index.str.startswith("sensitivity_")]
        balanced = f"{self._value('balanced_error')} (chance {1 - 1 / len(found):.2g})"
        return [
            f"it classifies {1 - self.metrics['error']:.0%} of new samples rightly: "
            f"{balanced}, {self._value('auc')}",
            f"the hardest class is {str(found.idxmin()).removeprefix('sensitivity_')!r}, "
            f"of which it finds {found.min():.0%}",
        ]

    def _summary(self) -> list[str]:
        repeats = "" if self.spread is None else ", ± the spread over repeats"
        lines = [
            f"{self.method}, assessed on {self.n_samples} samples in "
            f"{counted(len(self.chosen), 'outer fold')}{repeats}",
            *self._performance(),
        ]
        if self.covariates is not None:
            alone = self.metrics[f"covariates_{self.score}"]
            lines.append(f"the covariates alone have {score_name(self.score)} {alone:.3g}")
        if self.pooled_pairs:
            lines.append("the folds are too small to rank within, so pairs were pooled over folds")
        evidence = f"gain in {score_name(self.score)} {self.gain:.2g} ± {self.gain_se:.2g}"
        if self.null is None:
            lines.append(f"{self._verdict()}: {evidence}; for a test, pass permutations=999")
        else:
            few = ", too few to decide" if 1 / (len(self.null) + 1) > LEVEL else ""
            shuffles = counted(len(self.null), "shuffle") + few
            lines.append(f"{self._verdict()}: {evidence}, p = {self.p_value:.3g} from {shuffles}")
        if not self.is_better:
            return [*lines, "do not rely on its predictions, nor read anything into its variables"]
        if self.gain < self.gain_se:
            lines.append("but that gain is within its standard error, so it may be of no use")
        if self.best_params:
            lines.append(f"final model: {describe(self.best_params)}")
        if self.frequency is not None and np.min(self.frequency) < 1:
            steady: Any = pd.Series(self.frequency).sort_values(ascending=False, kind="stable")
            steady = steady[steady >= _STEADY]
            names = f": {listed(steady.index)}" if len(steady) else ""
            lines.append(
                f"{counted(len(steady), 'variable')} in at least {_STEADY:.0%} of the fits{names}"
            )
        return lines

    def _repr_html_(self) -> str:
        return as_html(self._summary(), self.to_frame())
