"""Turn the held-out predictions of a study into an `Assessment`."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from splsr._assess.adjustment import Adjusted
from splsr._assess.assessment import LEVEL, Assessment
from splsr._assess.competitor import Competitor
from splsr._assess.forecast import METRICS, Forecast, PairedDifference, direction
from splsr._assess.nested import Outer, Round, Study
from splsr._assess.recipe import Predictor
from splsr._assess.shuffles import gain_or_score
from splsr._base.arrays import Floats, Indices, Labelled, Labels
from splsr._base.errors import warn
from splsr._base.labels import labelled
from splsr._tuning.losses import probabilities
from splsr._tuning.targets import Categories, Numbers

# The same score, reached by two routes, can differ in its last digits.
_TIED = 1e-10
# An optimum "keeps landing" on an edge if this share of the outer folds puts it there.
_OFTEN = 0.7
# Beyond these values, more of a parameter changes little. Other axes come from the data.
_USEFUL_RANGE = {
    "eta": (0.1, 0.9),
    "fraction": (0.1, 0.9),
    "kappa": (0.1, 0.5),
    "fdr": (0.001, 0.5),
    "lambda_": (0.0, np.inf),
}


@dataclass(frozen=True)
class Findings:
    """A study's outer fits and their forecasts, by repeat."""

    study: Study
    rounds: list[Round]
    outer: list[list[Outer]]
    forecasts: list[Forecast]
    score: str
    null: Floats | None
    rows: Labels

    def _references(self) -> list[Forecast]:
        study, pairs = self.study, zip(self.forecasts, self.rounds, strict=True)
        return [
            f.without_x(study.samples, each, self.score, study.method.prior) for f, each in pairs
        ]

    def _metrics(self, forecast: Forecast, reference: Forecast) -> dict[str, float]:
        target = self.study.samples.target
        names = list(dict.fromkeys([*METRICS[target.kind], self.score]))
        values = {name: forecast.score(name) for name in names}
        if isinstance(target, Numbers) and target.width > 1:
            responses = range(target.width) if target.names is None else target.names
            for name in METRICS[target.kind]:
                for j, label in enumerate(responses):
                    values[f"{name}_{label}"] = forecast.response(j).score(name)
        if isinstance(target, Categories):
            counts = forecast.confusion()
            with np.errstate(invalid="ignore"):  # given folds may never hold a class out
                found = counts.diagonal() / counts.sum(axis=1)
            values |= {f"sensitivity_{g}": v for g, v in zip(target.levels, found, strict=True)}
        if self.study.samples.covariates is not None:
            values |= {f"covariates_{name}": reference.score(name) for name in names}
        return values

    def _by_row(self, forecast: Forecast) -> Indices:
        """Where each row was first held out; -1 if it never was."""
        where = np.full(self.study.samples.n, -1)
        rows, first = np.unique(forecast.rows, return_index=True)
        where[rows] = first
        return where

    def _predictions(self, forecast: Forecast) -> Labelled:
        where, samples = self._by_row(forecast), self.study.samples
        values = np.where(where[:, None] < 0, np.nan, forecast.values[where])
        classes = np.where(where < 0, -1, forecast.predicted_classes[where])
        return samples.target.like_given(values, classes, self.rows)

    def _frequency(self) -> Labelled:
        selections = [outer.selected for fits in self.outer for outer in fits]
        if any(selected is None for selected in selections):
            return None
        counts, x = (
            Counter(name for selected in selections for name in selected),
            self.study.samples.x,
        )
        made = {name: count for name, count in counts.items() if isinstance(name, str)}
        shares = np.array([counts[j] for j in range(x.values.shape[1])]) / len(selections)
        if not made:
            return labelled(shares, x.columns)
        new = pd.Series(made) / len(selections)
        return pd.concat([pd.Series(shares, x.columns), new]) if shares.any() else new

    def assessment(
        self, predictor: Predictor, setting: dict[str, Any], covariates: dict[Any, Any] | None
    ) -> Assessment:
        """Assemble the result around the final model."""
        study, first, score, sign = self.study, self.forecasts[0], self.score, direction(self.score)
        x, target = study.samples.x, study.samples.target
        pairs = list(zip(self.forecasts, self._references(), strict=True))
        metrics = pd.DataFrame([self._metrics(*pair) for pair in pairs])
        by_fold, reference = (
            np.concatenate([side.score_by_fold(score) for side in sides])
            for sides in zip(*pairs, strict=True)
        )
        splits = [split for each in self.rounds for split in each.outer]
        overlap = sum(len(s.test) for s in splits) / sum(s.n_train for s in splits)
        gain = sign * float(
            np.mean([own.score(score) - other.score(score) for own, other in pairs])
        )
        paired = PairedDifference(by_fold - reference, overlap)
        tied = _TIED * max(abs(metrics[score].mean()), score == "q2")
        is_better, p_value = gain > np.nan_to_num(paired.margin(1 - LEVEL)) + tied, None
        observed = gain_or_score(study, self.rounds, self.forecasts, score)
        if self.null is not None:
            as_good = ~(sign * self.null < sign * observed - tied)
            p_value = (1 + int(as_good.sum())) / (len(self.null) + 1)
            if 1 / (len(self.null) + 1) <= LEVEL:
                is_better = p_value <= LEVEL and gain > tied
        shares = confusion = None
        if isinstance(target, Categories):
            counts = (
                first.confusion() if target.weights is not None else first.confusion().astype(int)
            )
            confusion = pd.DataFrame(
                counts, target.levels.rename("observed"), target.levels.rename("predicted")
            )
            where = self._by_row(first)
            values = np.where(where[:, None] < 0, np.nan, probabilities(first.values)[where])
            shares = values if self.rows is None else labelled(values, self.rows, target.levels)
            if not _gives_probabilities(predictor):
                shares, metrics["log_loss"] = None, np.nan
        return Assessment(
            method=study.recipe.label,
            kind=target.kind,
            folds=[split.test for split in splits],
            chosen=pd.DataFrame(
                [outer.setting for fits in self.outer for outer in fits],
                pd.RangeIndex(len(splits), name="fold"),
            ),
            all_predictions=[self._predictions(forecast) for forecast in self.forecasts],
            probabilities=shares,
            metrics=metrics.mean(skipna=False),
            spread=metrics.std(skipna=False) if len(pairs) > 1 else None,
            confusion=confusion,
            score=score,
            gain=gain,
            gain_se=paired.se,
            is_better=bool(is_better),
            p_value=p_value,
            null=self.null,
            pooled_pairs=first.pools_pairs,
            frequency=self._frequency(),
            best_params=setting,
            predictor=predictor,
            fold_scores=by_fold,
            overlap=overlap,
            n_samples=study.samples.n,
            n_features=study.samples.p,
            columns=x.columns,
            outcome=target.description(),
            covariates=covariates,
            held_out={"y": first.truth.values, "values": first.values, "fold": first.fold},
        )

    def warn_of_edges(self) -> None:
        """Say which way to extend a grid whose edge keeps being chosen."""
        study, chosen = self.study, [outer.setting for fits in self.outer for outer in fits]
        p = study.method.n_columns if isinstance(study.method, Adjusted) else study.samples.p
        grid, most = study.method.grid, min(study.recipe.n_train - 1, p)
        for name, values in grid.axes.items():
            low, high = (
                (1, most) if name == grid.count else _USEFUL_RANGE.get(name, (np.inf, -np.inf))
            )
            for edge, can_move, way in (
                (values.min(), values.min() > low, "smaller"),
                (values.max(), values.max() < high, "larger"),
            ):
                count = sum(setting[name] == edge for setting in chosen)
                if can_move and np.ptp(values) > 0 and count >= _OFTEN * len(chosen):
                    warn(
                        f"{count} of {len(chosen)} outer folds of {study.recipe.label} chose "
                        f"{name} = {edge:g}, the edge of the grid: try {way} values of {name}"
                    )


def _gives_probabilities(predictor: Predictor) -> bool:
    is_ours = predictor.method != Competitor.name or predictor.joint is not None
    return is_ours or hasattr(predictor.fit, "predict_proba")
