"""Nested cross-validation: each outer fold is predicted by a model that never saw it."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from splsr._assess.recipe import Recipe
from splsr._base.arrays import Floats, Indices
from splsr._base.errors import collected_warnings
from splsr._runtime.rng import Stream
from splsr._runtime.tasks import Workers
from splsr._spls.paths import PathMethod
from splsr._tuning.driver import Plan, as_scores, check_splits, rank, run_on, solve
from splsr._tuning.losses import Loss
from splsr._tuning.method import HeldOut, Method, Problem
from splsr._tuning.samples import Samples
from splsr._tuning.splits import Split, deal, is_partition

FEWEST_FOLDS = 3
_FEWEST_ROWS = 2


@dataclass(frozen=True)
class Round:
    """One repeat. Without `dealt` inner splits, the other outer folds serve as those."""

    outer: list[Split]
    dealt: list[list[Split]] | None = None

    def inner(self, j: int) -> list[Split]:
        """The splits of the training rows of outer fold j, by position among those rows."""
        if self.dealt is not None:
            return self.dealt[j]
        train, others = self.outer[j].train, self.outer[:j] + self.outer[j + 1 :]
        return [Split(np.searchsorted(train, other.test), len(train)) for other in others]

    @property
    def n_train(self) -> int:
        """The size of the smallest inner training set."""
        if self.dealt is not None:
            return min(split.n_train for splits in self.dealt for split in splits)
        return self.outer[0].n - sum(sorted(len(split.test) for split in self.outer)[-2:])


def _in_repeats(splits: list[Split], n: int) -> list[list[Split]] | None:
    """The splits as a run of partitions, if that is what they are."""
    size = int(np.searchsorted(np.cumsum([len(split.test) for split in splits]), n)) + 1
    runs = [splits[start : start + size] for start in range(0, len(splits), size)]
    is_plain = size >= FEWEST_FOLDS and all(split.given_train is None for split in splits)
    return runs if is_plain and all(is_partition([s.test for s in r], n) for r in runs) else None


def draw_rounds(plan: Plan, samples: Samples, source: Stream) -> list[Round]:
    """The outer splits of every repeat, and inner ones where they are no partition."""
    splits, _ = plan.splits(samples, deal, source, FEWEST_FOLDS)
    if runs := _in_repeats(splits, samples.n):
        return [Round(run) for run in runs]
    dealt = []
    for split in splits:
        known = samples.without_x().take(split.train)
        dealt.append(Plan("fold", Method.usual_folds(known)).splits(known, deal, source)[0])
    return [Round(splits, dealt)]


def check_rounds(rounds: list[Round], samples: Samples, loss: Loss) -> None:
    """Refuse, before any work, splits on which some fit would fail."""
    if min(each.n_train for each in rounds) < _FEWEST_ROWS:
        raise ValueError(
            f"{samples.n} samples are too few for nested cross-validation on these folds: "
            f"an inner training set would have fewer than {_FEWEST_ROWS}"
        )
    for each in rounds:
        check_splits(samples.target, each.outer, loss)
        if samples.target.strata is not None or samples.target.weights is not None:
            for j, split in enumerate(each.outer):
                known = samples.target.take(split.train)
                for inner in each.inner(j):
                    known.check_training(inner.train, f"an inner fold of fold {j}")


@dataclass(frozen=True)
class Study:
    """All that the nested cross-validation of one outcome needs, besides its rounds."""

    recipe: Recipe
    samples: Samples
    method: Method
    loss_name: str | None
    rule: str
    prepared: Any = None  # for a fixed grid: the work that all shuffles share

    @property
    def loss(self) -> Loss:
        """What the tuning minimises."""
        return self.method.loss(self.loss_name, self.samples.target)

    @property
    def has_choice(self) -> bool:
        """Whether there is anything to tune."""
        return self.method.grid.size > 1 or not self.method.is_fixed

    def shares_fits(self, each: Round) -> bool:
        """Whether one pass over a grid can serve all outer folds, whatever each chooses."""
        return self.method.is_fixed and each.dealt is None and bool(self.method.grid.axes)

    def tuned(
        self,
        method: Method,
        samples: Samples,
        splits: list[Split],
        workers: Workers,
        repeats: int = 1,
    ) -> dict[str, Any]:
        """The setting that the tuning function would choose."""
        if not self.has_choice:
            return method.grid.setting(0)
        trials = run_on(method, samples, splits, self.loss_name, workers, repeats).trials
        return trials.grid.setting(trials.position(self.rule))


class Outer(NamedTuple):
    """What an outer fold's model was, and what it predicted."""

    values: Floats
    classes: Indices | None = None
    setting: Any = None
    selected: Any = None  # names that a transformer made, or else positions in x


@dataclass(frozen=True)
class _Pair(Problem):
    """Tests on two folds, of which the first has `cut` rows."""

    cut: int


def _judge(loss: Loss, problem: Problem, answer: HeldOut) -> Any:
    if not isinstance(problem, _Pair):
        return answer.predictions
    test, values = problem.split.test, answer.predictions
    return [
        (loss.of(problem.target.take(test[part]), values[:, part]), answer.n_selected, None)
        for part in (slice(problem.cut), slice(problem.cut, None))
    ]


def _choose_together(
    study: Study, each: Round, workers: Workers, predict: bool
) -> tuple[list[int], list[Floats]]:
    """Each outer fold's position in a fixed grid; with `predict`, also all its predictions."""
    method, loss, outer = study.method, study.loss, each.outer
    target = study.samples.target.near_zero()
    pairs = list(combinations(range(len(outer)), 2)) if study.has_choice else []
    tests = [(outer[i].test, outer[j].test) for i, j in pairs]
    # A fit without folds i and j tunes for outer fold i on j, and for outer fold j on i.
    problems: list[Problem] = [
        _Pair(Split(np.concatenate(both), len(target)), target, len(both[0])) for both in tests
    ]
    problems += [Problem(split, study.samples.target) for split in outer if predict]
    judge = partial(_judge, loss)
    found = solve(method, study.prepared, problems, method.grid, judge, workers) if problems else []
    if not pairs:
        return [0] * len(outer), found
    inner: list[list[Any]] = [[] for _ in outer]
    for (i, j), (on_i, on_j) in zip(pairs, found, strict=False):
        inner[i].append(on_j)
        inner[j].append(on_i)
    sizes = np.array([target.frequencies[split.test].sum() for split in outer])
    trials = (
        rank(
            method,
            method.grid,
            as_scores(scores),
            loss,
            target.take(split.train),
            np.delete(sizes, j),
        )
        for j, (split, scores) in enumerate(zip(outer, inner, strict=True))
    )
    return [each.position(study.rule) for each in trials], found[len(pairs) :]


def _fit_outer(task: tuple[Round, int, dict[str, Any] | None], study: Study) -> Outer:
    each, j, setting = task
    known, new = (study.samples.take(rows) for rows in (each.outer[j].train, each.outer[j].test))
    with collected_warnings():  # the final model's warnings are the ones to act on
        method = study.method
        if setting is None:
            inner = each.inner(j)
            if not method.is_fixed:
                method = study.recipe.method(known, min(split.n_train for split in inner))
            setting = study.tuned(method, known, inner, Workers(1, False))
        predictor = study.recipe.train(method, known, setting)
        values, classes = predictor.decide(new.x, new.covariates, new.target)
    selected, adjustment = predictor.selected(), predictor.adjustment
    if selected is not None and adjustment.origin is not None:
        sources = zip(adjustment.origin[selected].tolist(), adjustment.names[selected], strict=True)
        return Outer(values, classes, setting, {name if j < 0 else j for j, name in sources})
    return Outer(values, classes, setting, selected)


def with_shared_work(study: Study, rounds: list[Round], workers: Workers) -> Study:
    """Do once what every fit of a fixed grid would repeat."""
    if not any(map(study.shares_fits, rounds)):
        return study
    count = len(rounds[0].outer)
    with collected_warnings():
        prepared = study.method.prepare(study.samples, count * (count + 1) // 2, workers)
    return replace(study, prepared=prepared)


def _selected(task: tuple[Split, dict[str, Any]], study: Study) -> Indices:
    assert isinstance(study.method, PathMethod)
    problem = Problem(task[0], study.samples.target)
    return study.method.coefficients(study.prepared, [problem], task[1])[0][0]


def fit_round(study: Study, each: Round, workers: Workers) -> list[Outer]:
    """Tune, refit and predict for every outer fold."""
    settings: list[Any] = [None] * len(each.outer)
    if study.shares_fits(each):
        on_paths = isinstance(study.method, PathMethod)
        chosen, predictions = _choose_together(study, each, workers, predict=on_paths)
        settings = [study.method.grid.setting(position) for position in chosen]
        if on_paths:  # which need no copy of each training set
            selected = workers.run(
                _selected, list(zip(each.outer, settings, strict=True)), (study,), "outer folds"
            )
            parts = zip(predictions, chosen, settings, selected, strict=True)
            return [Outer(values[j], None, setting, A) for values, j, setting, A in parts]
    tasks = [(each, j, setting) for j, setting in enumerate(settings)]
    return workers.run(_fit_outer, tasks, (study,), "outer folds")


def predict_round(study: Study, each: Round) -> list[Outer]:
    """The same predictions on one thread, without refitting what the tuning already fitted."""
    if not study.shares_fits(each):
        return [_fit_outer((each, j, None), study) for j in range(len(each.outer))]
    chosen, predictions = _choose_together(study, each, Workers(1, False), predict=True)
    return [Outer(values[position]) for position, values in zip(chosen, predictions, strict=True)]
