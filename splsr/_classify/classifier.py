"""What the fits of `splsda` and `sgpls` share: log odds that are linear in the selected columns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Labelled, Labels
from splsr._base.errors import listed
from splsr._base.labels import as_matrix, labelled, labelled_components, row_labels
from splsr._base.results import selection_summary
from splsr._input.classes import Classes, against_baseline, class_probabilities, decode
from splsr._input.tables import Table
from splsr._models.linear import SelectingFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def with_intercept(intercepts: Floats, slopes: Floats, names: Labels, groups: Labels) -> Labelled:
    """R's table of coefficients: the intercept's row first, and a column for each contrast."""
    values = np.vstack([intercepts, slopes])
    if names is None:
        return values
    rows = pd.Index(["intercept", *names.tolist()], tupleize_cols=False)
    return labelled(values, rows, groups[1:])


def training_labels(x: Table, classes: Classes) -> Labelled:
    """A copy of y, on the row labels of x or else on its own."""
    return decode(classes.codes, classes.levels, classes.rows if x.rows is None else x.rows)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Classifier(SelectingFit):
    """A fit that tells the classes in `groups` apart. The first of them is the baseline."""

    K: int
    eta: float
    projection: Labelled
    y: Labelled
    groups: Labels

    def _training(self) -> Labelled:
        """The standardised training data."""
        raise NotImplementedError

    def _log_odds_model(self) -> tuple[Floats, Floats]:
        """The intercepts, and the slopes of the standardised selected columns."""
        raise NotImplementedError

    @property
    def _names(self) -> Labels:
        return row_labels(self.meanx)

    @property
    def ngroups(self) -> int:
        """The number of classes."""
        return len(self.groups)

    @property
    def raw_coef(self) -> Labelled:
        """Slopes in the units of x, with a column for each class but the first.

        ``x @ raw_coef + intercept`` gives the log odds of those classes against the first.
        """
        slopes = self._all_rows(self._log_odds_model()[1]) / as_matrix(self.normx)
        return slopes if self._names is None else labelled(slopes, self._names, self.groups[1:])

    @property
    def intercept(self) -> Labelled:
        """The intercepts that go with `raw_coef`."""
        values = self._log_odds_model()[0] - np.asarray(self.meanx) @ np.asarray(self.raw_coef)
        return values if self._names is None else labelled(values, self.groups[1:])

    def _selected_columns(self, newx: Data) -> Table:
        if newx is None:
            return Table(np.asarray(self._training())[:, self.A], row_labels(self.y))
        return self._standardized(newx)

    def coef(self) -> Labelled:
        """Return the coefficients of the standardised variables.

        Returns
        -------
        ndarray or DataFrame of shape (p + 1, classes - 1)
            The log odds of each class against the first, with the intercept in the first row.
        """
        intercepts, slopes = self._log_odds_model()
        return with_intercept(intercepts, self._all_rows(slopes), self._names, self.groups)

    def predict(self, newx: Data = None, type: str = "fit", fit_type: str = "class") -> Labelled:
        """Predict classes or their probabilities.

        Parameters
        ----------
        newx : array-like, optional
            Samples in rows, with all the training columns or just the selected ones. By default
            the training samples.
        type : {"fit", "coefficient"}, default "fit"
            With "coefficient", return `coef` instead.
        fit_type : {"class", "response"}, default "class"
            Whether to return the most probable class or the probabilities.

        Returns
        -------
        ndarray, Series or DataFrame
            Labels like those of `y`, or probabilities: of the second class if there are two
            classes, and otherwise a column for each class.
        """
        fit_type = parameters.abbreviation(fit_type, "fit_type", ("class", "response"))
        if parameters.abbreviation(type, "type", ("fit", "coefficient")) == "coefficient":
            return self.coef()
        new = self._selected_columns(newx)
        intercepts, slopes = self._log_odds_model()
        log_odds = against_baseline(new.values @ slopes + intercepts)
        if fit_type == "class":
            return decode(log_odds.argmax(axis=1), self.groups, new.rows)
        return class_probabilities(softmax(log_odds, axis=1), self.groups, new.rows)

    def transform(self, newx: Data = None) -> Labelled:
        """Compute the scores of samples.

        Parameters
        ----------
        newx : array-like, optional
            Samples in rows, as for `predict`. By default the training samples.

        Returns
        -------
        ndarray or DataFrame of shape (samples, components)
            For `sgpls` with more than two classes, the components of each contrast in turn.
        """
        new = self._selected_columns(newx)
        return labelled_components(new.values @ np.asarray(self.projection), new.rows)

    def plot(self, components: Any = None, ax: Axes | None = None) -> Axes:
        """Draw the scores of the training samples, coloured by class.

        Parameters
        ----------
        components : int or pair of int, optional
            Which columns of `transform` to draw, counted from 0. By default the first two.
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The plot.
        """
        from splsr.plots.classify import plot_scores

        return plot_scores(self, components, ax)

    def _report(self, method: str, settings: str) -> list[str]:
        return [
            f"{method} of {len(self.y)} samples in {self.ngroups} classes: {listed(self.groups)}",
            settings,
            selection_summary(self.selected, len(self.meanx)),
        ]
