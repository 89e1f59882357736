"""A method with the user's arguments: how to tune it, fit it and predict from it."""

import inspect
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from splsr._assess import competitor
from splsr._assess.adjustment import (
    Adjusted,
    Adjustment,
    affine,
    outcome_model,
    with_covariates,
)
from splsr._assess.competitor import Competitor
from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._base.results import Result, result
from splsr._input.survival import is_survival
from splsr._input.tables import Table
from splsr._spls.paths import PathMethod
from splsr._tuning.method import Method
from splsr._tuning.samples import Samples
from splsr._tuning.targets import TARGETS, Categories, Numbers, Target, Times, target_for


@result
class Predictor(Result):
    """A fit, with all that must happen before and after it."""

    method: str
    fit: Any
    adjustment: Adjustment
    joint: Floats | None = None

    def decide(self, x: Table, z: Floats | None, target: Target) -> tuple[Floats, Indices | None]:
        """Rows × width, and for classes the class of each row."""
        x = self.adjustment.apply(x, z)
        if self.method == Competitor.name:
            values = competitor.decisions(self.fit, x, target)
        else:
            values = Method.kinds[self.method].predict_fit(self.fit, x.values)
        if z is not None and self.joint is not None:
            values = affine(with_covariates(z, values, target), self.joint)
        if not isinstance(target, Categories):
            return values, None
        if self.method == Competitor.name and self.joint is None:  # it may have its own cut-offs
            return values, target.levels.get_indexer(self.fit.predict(competitor.for_sklearn(x)))
        return values, values.argmax(axis=1)

    def selected(self) -> Indices | None:
        """The columns that the fit uses, of those that it sees; None if it does not say."""
        if self.method != Competitor.name:
            positions: Indices = self.fit._selected()
            return positions
        found = competitor.importance(self.fit)
        return None if found is None else np.flatnonzero(found[0].any(axis=1))


@dataclass(frozen=True)
class Recipe:
    """`n_train` is the number of rows that the default grid is to suit."""

    label: str
    kind: type[Method]
    arguments: dict[str, Any]
    target: type[Target] | None  # None if y decides
    preprocess: Any = None
    n_train: int = 0

    @classmethod
    def of(cls, method: Any, arguments: dict[str, Any], preprocess: Any = None) -> Self:
        """Check a method's name, or an estimator."""
        if preprocess is not None and not hasattr(preprocess, "transform"):
            raise TypeError(
                "preprocess must be a scikit-learn transformer, such as SimpleImputer() or a "
                f"pipeline of several, not {type(preprocess).__name__}"
            )
        if hasattr(method, "get_params") and not inspect.isclass(method):
            label = type(method).__name__
            if arguments:
                raise TypeError(
                    f"{label} is fitted as it is, so it takes no {next(iter(arguments))}= here: "
                    "set that on the estimator, or wrap it in GridSearchCV"
                )
            return cls(label, Competitor, {"estimator": method}, None, preprocess)
        names = sorted(name for name, kind in Method.kinds.items() if kind.stands_alone)
        kind = Method.kinds[parameters.choice(method, "method, unless it is an estimator,", names)]
        arguments = {name: value for name, value in arguments.items() if value is not None}
        if "W" in arguments:
            raise ValueError("W belongs to one set of samples, so it cannot be resampled here")
        target = kind.target
        if target is None and "type" in arguments:
            target = TARGETS[parameters.abbreviation(arguments.pop("type"), "type", [*TARGETS])]
        return cls(kind.title, kind, arguments, target, preprocess)

    @property
    def takes_float32(self) -> bool:
        """Whether x can stay in single precision, as the sparse PLS kernels read it."""
        return issubclass(self.kind, PathMethod) and self.preprocess is None

    def target_for(self, y: Data) -> type[Target]:
        """How to read y."""
        if self.kind is Competitor and not is_survival(y):
            from sklearn.base import is_classifier

            return Categories if is_classifier(self.arguments["estimator"]) else Numbers
        if self.target not in (None, Times) and is_survival(y):
            raise ValueError(
                f"{self.kind.name!r} takes no survival times: use 'spls_cox' or 'superpc'"
            )
        return self.target or target_for(y)

    def check_weights(self, samples: Samples) -> None:
        """Refuse weights that the method would ignore."""
        if samples.target.weights is None or self.kind is Competitor:
            return
        if "weights" not in inspect.signature(self.kind.fit).parameters:
            raise ValueError(f"{self.kind.name!r} takes no weights: 'spls', 'splsda' and 'ppls' do")

    def method(self, samples: Samples, n_train: int) -> Method:
        """Check the grid for these samples, whose smallest training set has `n_train` rows."""
        is_plain = self.preprocess is None and samples.covariates is None
        seen = samples if is_plain else Adjustment.learn(samples, self.preprocess)[1]
        arguments = self.kind.defaults(self.n_train, seen.p, self.arguments) | self.arguments
        try:
            inner = self.kind(seen, n_train, **arguments)
        except TypeError as error:
            _, is_unknown, name = str(error).partition("got an unexpected keyword argument ")
            if not is_unknown:
                raise
            raise TypeError(f"{self.kind.name!r} has no argument {name} to tune or set") from None
        return inner if is_plain else Adjusted(inner, samples, self.preprocess, seen.p)

    def train(self, method: Method, samples: Samples, setting: dict[str, Any]) -> Predictor:
        """Fit one setting to all these samples."""
        if not isinstance(method, Adjusted):
            fit = method.fit_samples(samples, setting)
            return Predictor(method=self.kind.name, fit=fit, adjustment=Adjustment())
        adjustment, seen = Adjustment.learn(samples, self.preprocess)
        bare = self.train(method.inner, seen, setting)
        if (z := samples.covariates) is None:
            return replace(bare, adjustment=adjustment)
        own = bare.decide(seen.x, None, seen.target)[0]
        joint = outcome_model(samples.target, z, own, method.prior)
        return replace(bare, adjustment=adjustment, joint=joint)
