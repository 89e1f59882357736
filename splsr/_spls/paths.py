"""What the tuning of every method on sparse PLS paths shares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._models.standardize import warn_constant
from splsr._runtime.tasks import Workers
from splsr._spls import engine
from splsr._spls.settings import Settings
from splsr._tuning.grids import TENTHS, Grid, usual_components
from splsr._tuning.method import Method, Problem
from splsr._tuning.samples import Samples


class PathMethod(Method):
    """One path for each threshold gives the models of every K, and many paths walk together."""

    settings: Settings
    takes_float32 = True

    @classmethod
    def defaults(cls, n_train: int, p: int, given: dict[str, Any]) -> dict[str, Any]:
        return {"K": usual_components(n_train, p)} | ({} if "fdr" in given else {"eta": TENTHS})

    def response_count(self, target: Any) -> int:
        """How many responses the paths are fitted to."""
        return int(target.width)

    def walk(self, grid: Grid) -> tuple[Floats, int]:
        """The thresholds, and the number of steps."""
        return grid.axes["fdr" if self.settings.by_fdr else "eta"], int(grid.axes["K"].max())

    def prepare(self, samples: Samples, n_problems: int, workers: Workers) -> engine.Prepared:
        thresholds, steps = self.walk(self.grid)
        prepared = engine.prepare(
            samples.x.values,
            self.settings,
            n_problems=n_problems,
            n_thresholds=len(thresholds),
            steps=steps,
            q=self.response_count(samples.target),
            n_threads=workers.thread_count(samples.p),
        )
        warn_constant(prepared.constant, samples.x.columns)
        return prepared

    def batch_size(self, prepared: engine.Prepared, n_problems: int) -> int:
        return engine.batch_size(prepared, n_problems)

    def responses(self, problem: Problem) -> Floats:
        """What the paths are fitted to, for all rows."""
        values: Floats = problem.target.values
        return values

    def scores(
        self, prepared: engine.Prepared, problems: Sequence[Problem], grid: Grid, n_threads: int
    ) -> list[engine.FoldScores]:
        """Each problem's scores: of its training rows, and then of its test rows."""
        columns = [
            engine.Problem(p.weights, self.responses(p), np.append(p.split.train, p.split.test))
            for p in problems
        ]
        return engine.scores(prepared, columns, *self.walk(grid), n_threads)

    def coefficients(
        self, prepared: engine.Prepared, problems: Sequence[Problem], setting: dict[str, Any]
    ) -> list[tuple[Indices, Floats]]:
        """Each problem's selected variables, and its path's coefficients of them."""
        settings = replace(self.settings, kappa=setting.get("kappa", self.settings.kappa))
        columns = [engine.Problem(p.weights, self.responses(p), p.split.test[:0]) for p in problems]
        threshold = setting["fdr" if settings.by_fdr else "eta"]
        return engine.coefficients(
            replace(prepared, settings=settings), columns, threshold, setting["K"], 1
        )
