"""The permutation test: break the link between x and y, and repeat the whole assessment."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from splsr._assess.adjustment import affine, regression_on
from splsr._assess.forecast import Forecast
from splsr._assess.nested import Round, Study, check_rounds, draw_rounds, predict_round
from splsr._base.arrays import Floats, Indices
from splsr._base.errors import collected_warnings
from splsr._runtime.rng import Stream
from splsr._runtime.tasks import Workers
from splsr._tuning.driver import Plan
from splsr._tuning.samples import Samples
from splsr._tuning.targets import Numbers

_MOST_DRAWS = 100


def _members(codes: Indices) -> list[Indices]:
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def _is_constant_within(values: Floats, parts: list[Indices]) -> bool:
    return all((values[rows] == values[rows[0]]).all() for rows in parts)


class Shuffler:
    """Draws, for each row, the row whose values it takes."""

    def __init__(self, samples: Samples, plan: Plan, rounds: list[Round]) -> None:
        y, groups = samples.target.values, samples.groups
        self._units = None  # groups that change places whole
        if groups is not None and _is_constant_within(y, members := _members(groups)):
            self._units = members
        blocks = np.zeros(samples.n, np.intp)
        tests = [split.test for each in rounds for split in each.outer]
        is_disjoint = len(np.unique(held := np.concatenate(tests))) == len(held)
        units = np.arange(samples.n) if groups is None else groups
        # Given folds may be stratified or batched, so rows stay in theirs. That says nothing
        # where each fold is one unit, and is impossible where folds overlap.
        self.keeps_folds = plan.folds is not None and is_disjoint
        if self.keeps_folds and any(np.ptp(units[test]) for test in tests):
            for j, test in enumerate(tests, 1):
                blocks[test] = j
            if _is_constant_within(y, tests):
                raise ValueError(
                    "y is constant within each of the given folds, so shuffling within them would "
                    "change nothing. If the folds are patients or batches, pass them as "
                    "sample_groups= instead"
                )
        if self._units is not None:
            blocks = blocks[[rows[0] for rows in self._units]]
        elif groups is not None:
            blocks = groups
        self._blocks = _members(blocks)

    def donors(self, source: Stream) -> Indices:
        """A group that takes the place of one of another size lends its rows in turn."""
        donors = np.empty(sum(map(len, self._blocks)), np.intp)
        for block in self._blocks:
            donors[block] = block[source.sample(len(block))]
        if self._units is None:
            return donors
        by_row = np.empty(sum(map(len, self._units)), np.intp)
        for rows, donor in zip(self._units, donors, strict=True):
            by_row[rows] = np.resize(self._units[donor], len(rows))
        return by_row


def _shuffled_outcome(samples: Samples, donors: Indices) -> Samples:
    """y moves with its weights, but never away from its covariates."""
    target, z = samples.target, samples.covariates
    if z is None:
        return replace(samples, target=target.take(donors))
    if not isinstance(target, Numbers):
        return samples
    # Freedman and Lane: only the residuals move.
    fit = affine(z, regression_on(z, target.values, target.frequencies))
    return replace(
        samples, target=replace(target.take(donors), values=fit + (target.values - fit)[donors])
    )


def _shuffled(samples: Samples, donors: Indices) -> Samples:
    z, x = samples.covariates, samples.x.values
    if z is None or isinstance(samples.target, Numbers):
        return _shuffled_outcome(samples, donors)
    # Classes and times have no residuals, so those of x move. A missing value moves with them.
    missing = np.isnan(x)
    filled = np.where(missing, np.nansum(x, axis=0) / np.maximum((~missing).sum(axis=0), 1), x)
    fit = affine(z, regression_on(z, filled, samples.target.frequencies))
    return replace(samples, x=replace(samples.x, values=fit + (x - fit)[donors]))


def gain_or_score(
    study: Study, rounds: list[Round], forecasts: list[Forecast], score: str
) -> float:
    """What the test compares: the score, less that of the covariates alone if there are any."""
    values = [forecast.score(score) for forecast in forecasts]
    if study.samples.covariates is not None:
        for j, (each, forecast) in enumerate(zip(rounds, forecasts, strict=True)):
            values[j] -= forecast.without_x(study.samples, each, score, study.method.prior).score(
                score
            )
    return float(np.mean(values))


def _score_shuffle(task: tuple[Indices, list[Round]], study: Study, score: str) -> float:
    donors, rounds = task
    samples = _shuffled(study.samples, donors)
    study = replace(
        study, samples=samples, prepared=study.prepared if samples.x is study.samples.x else samples
    )
    forecasts = [Forecast.of(samples, each, predict_round(study, each)) for each in rounds]
    return gain_or_score(study, rounds, forecasts, score)


def _draw(
    study: Study, plan: Plan, rounds: list[Round], shuffler: Shuffler, source: Stream
) -> tuple[Indices, list[Round]]:
    """A shuffle whose folds can be fitted, as the real outcome's could."""
    for attempts_left in range(_MOST_DRAWS - 1, -1, -1):
        donors = shuffler.donors(source)
        samples = _shuffled_outcome(study.samples, donors)
        try:
            with collected_warnings():
                drawn = rounds if shuffler.keeps_folds else draw_rounds(plan, samples, source)
                check_rounds(drawn, samples, study.loss)
            break
        except ValueError as error:
            if not attempts_left:
                raise ValueError(f"y cannot be shuffled on these folds: {error}") from None
    return donors, drawn


def null_scores(
    study: Study,
    plan: Plan,
    rounds: list[Round],
    shuffler: Shuffler,
    count: int,
    score: str,
    source: Stream,
    workers: Workers,
) -> Floats:
    """The scores of `count` shuffles. Each is drawn only when a worker is about to be free."""
    tasks: Iterator[tuple[Indices, list[Round]]] = (
        _draw(study, plan, rounds, shuffler, source) for _ in range(count)
    )
    found = workers.each(_score_shuffle, tasks, (study, score), "shuffles", total=count)
    return np.array(list(found))
