"""`stability`: which variables can be trusted?"""

from __future__ import annotations

import inspect
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from splsr._assess import competitor
from splsr._assess.notebook import as_html
from splsr._assess.recipe import Recipe
from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled
from splsr._base.errors import collected_warnings, counted, each_warning_once, listed, warn
from splsr._base.labels import labelled, names_at, row_labels
from splsr._base.results import Result, result
from splsr._drawing.assessment import draw_frequencies
from splsr._drawing.style import axes_or_new
from splsr._input.classes import against_baseline
from splsr._models.standardize import standardize
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.rng import Stream, stream
from splsr._runtime.tasks import Workers
from splsr._spls.tune import Spls
from splsr._tuning.driver import Plan, in_batches, run_on, warn_of_replicates
from splsr._tuning.method import Method, Problem
from splsr._tuning.result import describe
from splsr._tuning.samples import Samples
from splsr._tuning.splits import Split, deal
from splsr._tuning.targets import Categories

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_ROWS = 3
# A fit's selected variables and their standardised coefficients; or why it could not be made.
Votes = tuple[Indices, Floats] | ValueError


@result
class Stability(Result):
    """How steadily each variable is selected, as `stability` returns it.

    Attributes
    ----------
    method : str
        The method's name.
    frequency : ndarray or Series
        The share of the half-samples that voted for each variable.
    cutoff, expected_false, pairs : float, float, int
        The arguments of the call.
    q : int
        The most votes that one fit had.
    mean_votes : float
        How many a fit used, on average.
    params : dict
        The setting at which the halves were fitted.
    tuned : bool
        Whether that setting was tuned on the same data, which makes the bound approximate.
    """

    method: str
    frequency: Labelled
    cutoff: float
    expected_false: float
    pairs: int
    q: int
    mean_votes: float
    params: dict[str, Any]
    tuned: bool

    @property
    def selected(self) -> list[Any]:
        """The variables at or above `cutoff`: their names, or positions if x had no names."""
        stable = np.flatnonzero(np.asarray(self.frequency) >= self.cutoff)
        return names_at(row_labels(self.frequency), stable)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the variables.

        Returns
        -------
        DataFrame
            A row for each variable, the steadiest first: its `frequency`, and whether it is
            `selected`.
        """
        shares: Any = pd.Series(self.frequency).sort_values(ascending=False, kind="stable")
        return pd.DataFrame({"frequency": shares, "selected": shares >= self.cutoff})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the frequencies, with the cutoff.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The plot.
        """
        ax, shares, names = axes_or_new(ax), np.asarray(self.frequency), row_labels(self.frequency)
        draw_frequencies(ax, shares, names, "share of half-samples", self.cutoff)
        return ax

    def _summary(self) -> list[str]:
        table, setting = self.to_frame(), f" at {describe(self.params)}" if self.params else ""
        stable = table.index[table.selected]
        lines = [f"Stability of {self.method}{setting}, over {2 * self.pairs} half-samples"]
        found = f"chosen in at least {self.cutoff:.0%} of them"
        if len(stable):
            roughly = " (roughly, since the setting was tuned on these data)" if self.tuned else ""
            lines += [
                f"{len(stable)} of {len(table)} variables were {found}: {listed(stable, 10)}",
                f"expect at most {self.expected_false:g} of those to be pure noise{roughly}",
                "a variable that only correlates with a true one is not noise, and is selected too",
            ]
        else:
            lines += [
                f"none of the {len(table)} variables was {found}",
                f"a fit used {self.mean_votes:.1f} of its {self.q} votes on average",
            ]
        contenders = table.frequency.between(self.cutoff / 2, self.cutoff, "left").sum()
        if self.mean_votes > 0.9 * self.q and contenders >= max(self.q / 2, 2):
            lines.append(
                f"{contenders} near misses split the {self.q} votes: if they are correlated, "
                "raise expected_false or merge them"
            )
        return lines

    def _repr_html_(self) -> str:
        return as_html(self._summary(), self.to_frame())


def _vote_count(expected_false: float, cutoff: float, p: int) -> int:
    # The margin keeps a perfect square from rounding down.
    q = math.floor(math.sqrt(expected_false * (2 * cutoff - 1) * p) + 1e-9)
    if q < 1:
        raise ValueError(
            f"with {counted(p, 'variable')}, expected_false = {expected_false:g} and cutoff = "
            f"{cutoff:g} allow a fit no vote: raise either"
        )
    return min(q, p)


def _split_arguments(recipe: Recipe) -> tuple[Recipe, dict[str, Any]]:
    """Take out the arguments that only the fitting function has."""
    if not recipe.kind.stands_alone:
        return recipe, {}
    tuning = inspect.signature(recipe.kind.__init__).parameters
    if "options" in tuning:
        return recipe, {}
    fitting = inspect.signature(recipe.kind.fit).parameters
    own = {k: v for k, v in recipe.arguments.items() if k in fitting and k not in tuning}
    others = {name: value for name, value in recipe.arguments.items() if name not in own}
    return replace(recipe, arguments=others), own


def _setting(
    method: Method, given: dict[str, Any], samples: Samples, source: Stream, workers: Workers
) -> tuple[dict[str, Any], bool]:
    """The parameters that were given, the others by tuning; and whether any was tuned."""
    grid = method.grid
    setting = {
        name: np.asarray(given.get(name, values[0])).item()
        for name, values in grid.axes.items()
        if (np.size(given[name]) if name in given else len(values)) == 1
        and (name in given or name == grid.count or method.is_fixed)
    }
    if len(setting) == len(grid.axes):
        return setting, False
    splits, _ = Plan("fold", method.usual_folds(samples)).splits(samples, method.deal, source)
    trials = run_on(method, samples, splits, None, workers).trials
    return trials.grid.setting(trials.position()) | setting, True


def _standardized_coefficients(fit: Any, samples: Samples, method: Method) -> Floats:
    sd = standardize(samples.x.values, False, samples.target.weights).sd[:, None]
    if not isinstance(method, competitor.Competitor):
        if not hasattr(fit, "_slopes"):
            raise TypeError(f"{method.name!r} has no coefficient for each variable to vote by")
        slopes: Floats = fit._slopes()
        if isinstance(samples.target, Categories):  # so that no class is the baseline
            slopes = against_baseline(slopes)
            slopes -= slopes.mean(axis=1, keepdims=True)
        return slopes * sd
    if (found := competitor.importance(fit)) is None or len(found[0]) != samples.p:
        raise TypeError(
            f"{type(fit).__name__} has no coef_ or feature_importances_ for the columns of x, "
            "so it cannot vote for variables"
        )
    return found[0] * sd if found[1] else found[0]


def _fit_half(half: Split, method: Method, samples: Samples, setting: dict[str, Any]) -> Votes:
    known = samples.take(half.train)
    try:
        with collected_warnings():
            coefficients = _standardized_coefficients(
                method.fit_samples(known, setting), known, method
            )
    except ValueError as error:
        return error
    used = np.flatnonzero(coefficients.any(axis=1))
    return used, coefficients[used]


def _fit_together(
    problems: Sequence[Problem], method: Spls, prepared: Any, setting: dict[str, Any]
) -> list[tuple[Indices, Floats]]:
    return method.coefficients(prepared, problems, setting)


def _fit_halves(
    method: Method, samples: Samples, halves: list[Split], setting: dict[str, Any], workers: Workers
) -> list[Votes]:
    if not isinstance(method, Spls):
        return workers.run(_fit_half, halves, (method, samples, setting), "half-samples")
    method = Spls(samples, len(halves[0].train), **method.options | setting)
    prepared = method.prepare(samples, len(halves), workers)
    tasks = in_batches(method, prepared, [Problem(half, samples.target) for half in halves])
    found = workers.run(_fit_together, tasks, (method, prepared, setting), "half-samples")
    return [votes for batch in found for votes in batch]


def _count_votes(fits: list[Votes], p: int, q: int) -> Floats:
    failures = [fit for fit in fits if isinstance(fit, ValueError)]
    if len(failures) == len(fits):
        raise ValueError(f"no half-sample could be fitted: {failures[0]}") from failures[0]
    if failures:
        warn(f"{len(failures)} of {len(fits)} half-samples gave no vote: {failures[0]}")
    votes = np.zeros(p)
    for used, coefficients in (fit for fit in fits if isinstance(fit, tuple)):
        sizes = np.hypot.reduce(np.abs(coefficients), axis=1)
        votes[used[np.argsort(-sizes, kind="stable")[: min(q, np.count_nonzero(sizes))]]] += 1
    return votes


def stability(
    method: Any,
    x: Data,
    y: Data,
    *,
    expected_false: float = 1,
    cutoff: float = 0.75,
    pairs: int = 50,
    sample_groups: Data = None,
    weights: Data = None,
    seed: int | None = None,
    n_core: int | None = None,
    progress: bool | None = None,
    **setting: Any,
) -> Stability:
    """Select the variables that a method finds in most halves of the data.

    This is Meinshausen and Bühlmann's stability selection, on Shah and Samworth's complementary
    pairs. Each half's fit votes for at most ``q = sqrt(expected_false * (2 * cutoff - 1) * p)``
    of its variables, those with the largest standardised coefficients.

    Parameters
    ----------
    method : str or estimator
        As in `assess`. An estimator needs ``coef_`` or ``feature_importances_``.
    x, y : array-like
        As in `assess`.
    expected_false : float, default 1
        How many noise variables may be selected on average, if they are exchangeable.
    cutoff : float, default 0.75
        The share of the votes that selects a variable, above 0.5.
    pairs : int, default 50
        How many times to split the rows in two, within classes or status.
    sample_groups, weights, seed, n_core, progress : optional
        As in `assess`.
    **setting
        Arguments of the fitting function, such as ``K=2, eta=0.7``. A parameter that is left
        out, or given as a grid, is tuned first.

    Returns
    -------
    Stability
        Each variable's `frequency`, and those `selected`.

    Notes
    -----
    The bound counts variables that are unrelated to y. One that correlates with a true variable
    is not among them, and is selected too. A correlated group of more than q variables splits its
    votes, and may be missed whole: raise `expected_false`, or merge the group first. Tuning on
    the same data makes the bound approximate.

    Examples
    --------
    >>> data = splsr.datasets.load_example()  # the first 10 of 100 genes matter
    >>> stable = splsr.stability("spls", data.x, data.y, expected_false=3, K=1, eta=0.5, seed=1)
    >>> stable.q, len(stable.selected)
    (12, 10)
    """
    recipe, fit_only = _split_arguments(Recipe.of(method, setting))
    expected_false = parameters.number(expected_false, "expected_false", 0, ends="(]")
    cutoff = parameters.number(cutoff, "cutoff", 0.5, 1, "(]")
    pairs, workers = parameters.integer(pairs, "pairs"), Workers(n_core, progress)
    with each_warning_once(), one_blas_thread():
        samples = Samples.of(
            *recipe.target_for(y).read(x, y, keep_float32=recipe.takes_float32),
            sample_groups,
            weights,
        )
        recipe.check_weights(samples)
        q, source = _vote_count(expected_false, cutoff, samples.p), stream(seed)
        # The tuning folds come first in the stream, as in the tuning function.
        half = max(samples.n // 2, _FEWEST_ROWS)
        described = replace(recipe, n_train=half).method(samples, half)
        chosen, tuned = _setting(described, recipe.arguments | fit_only, samples, source, workers)
        halves, _ = Plan("fold", 2, repeats=pairs).splits(samples, deal, source)
        if min(split.n_train for split in halves) < _FEWEST_ROWS:
            raise ValueError(f"{samples.n} samples are too few: each half needs {_FEWEST_ROWS}")
        for split in halves:
            samples.target.check_training(split.train, "a half-sample")
        warn_of_replicates(samples, halves[:2])
        votes = _count_votes(
            _fit_halves(described, samples, halves, fit_only | chosen, workers), samples.p, q
        )
    return Stability(
        method=recipe.label,
        frequency=labelled(votes / len(halves), samples.x.columns),
        cutoff=cutoff,
        expected_false=expected_false,
        pairs=pairs,
        q=q,
        mean_votes=float(votes.sum() / len(halves)),
        params=chosen,
        tuned=tuned,
    )
