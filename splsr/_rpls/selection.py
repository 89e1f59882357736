"""Read `lambda_` and `fraction`, and fit with the penalty that they ask for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices
from splsr._input.tables import Table
from splsr._models.standardize import warn_constant
from splsr._rpls.extraction import Factors, Stop
from splsr._rpls.problem import Problem, Response, Settings
from splsr._rpls.rules import Fraction, GivenLevels, LowestBIC, Rule
from splsr._rpls.validation import DEFAULT_FRACTIONS, Grid, RplsCV, cross_validate
from splsr._runtime.tasks import Workers

_USUAL_FOLDS = 10
# With fewer responses M is close to rank one, where BIC always takes the smallest level.
_FEWEST_RESPONSES_FOR_BIC = 3


@dataclass(frozen=True)
class Selection:
    """The factors, and how their penalty was chosen."""

    factors: Factors
    method: str
    fraction: float | None = None
    cv: RplsCV | None = None


def as_fractions(fraction: Any) -> Floats:
    """Check one fraction or several; None stands for the default grid."""
    if fraction is None:
        return DEFAULT_FRACTIONS
    return parameters.number_grid(fraction, "fraction", 0, 1, "[)")


def fold_number(fold: Any, n: int) -> Any:
    """The number of folds for a fit that tunes itself."""
    return min(_USUAL_FOLDS, n) if fold is None else fold


def _given_levels(lambda_: Any, K: int) -> Floats:
    levels = parameters.number_grid(lambda_, "lambda_", 0)
    if len(levels) not in (1, K):
        raise ValueError(
            f"lambda_ must be one number, or one for each of the K = {K} factors, but holds "
            f"{len(levels)}. To try a grid, use rpls_path or cv_rpls"
        )
    return np.resize(levels, K)


def _method(lambda_: Any, fraction: Any, y: Response) -> str:
    """One of "given", "bic", "cv" and "fraction"."""
    method = "given"
    if isinstance(lambda_, str):
        method = parameters.choice(lambda_, "lambda_", ("auto", "bic", "cv"))
    if fraction is not None:
        if method in ("given", "bic"):
            raise ValueError("give either lambda_ or fraction, not both")
        return "fraction" if len(as_fractions(fraction)) == 1 else "cv"
    if method == "auto":
        return "bic" if y.ndim == 2 and y.shape[1] >= _FEWEST_RESPONSES_FOR_BIC else "cv"
    return method


def _best_complete_fit(problem: Problem, K: int, cv: RplsCV, fractions: Floats) -> Selection:
    """As the paper advises, pass over penalties under which a factor degenerates."""
    passed_over = []
    for row, _ in cv._ranking():
        share = float(fractions[row])
        selection = Selection(Factors(problem, K, Fraction(share)), "cv", share, cv)
        if selection.factors.stop not in (Stop.VANISHED, Stop.REPEATED):
            return selection
        passed_over.append(selection)
    return passed_over[0]


def select(
    x: Table,
    y: Response,
    K: int,
    lambda_: Any,
    fraction: Any,
    settings: Settings,
    draw_folds: Callable[[], list[Indices]],
    workers: Workers,
) -> Selection:
    """Fit K factors."""
    method, fractions = _method(lambda_, fraction, y), as_fractions(fraction)
    rule: Rule = LowestBIC()
    share = cv = None
    if method == "given":
        rule = GivenLevels(_given_levels(lambda_, K))
    elif method == "fraction":
        share = float(fractions[0])
        rule = Fraction(share)
    elif method == "cv":
        grid = Grid(fractions, True, np.array([K]))
        cv = cross_validate(x.values, y, settings, grid, draw_folds(), workers)

    problem = Problem(x.values, y, settings)
    warn_constant(problem.x.constant, x.columns)
    if cv is None:
        selection = Selection(Factors(problem, K, rule), method, share)
    else:
        selection = _best_complete_fit(problem, K, cv, fractions)
    selection.factors.warn_if_stopped()
    return selection
