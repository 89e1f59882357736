"""scikit-learn's own estimator checks."""

import numpy as np
import pytest
from sklearn.utils import estimator_checks
from sklearn.utils.estimator_checks import estimator_checks_generator

from splsr import sklearn as estimators

# The checks fit constant, collinear and tiny data, of which the methods rightly warn.
pytestmark = pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")


class OfNumbers:
    """The checks cannot make a structured y, so this takes their numbers as event times."""

    @staticmethod
    def structured(y):
        if y is None:
            return None
        times = np.abs(np.asarray(y)).astype(float).ravel()
        return np.rec.fromarrays([np.ones(len(times), bool), times])

    def fit(self, X, y):
        return super().fit(X, self.structured(y))

    def score(self, X, y):
        return super().score(X, self.structured(y))


class SuperPC(OfNumbers, estimators.SuperPCSurvival):
    pass


class SuperPCCV(OfNumbers, estimators.SuperPCSurvivalCV):
    pass


class Cox(OfNumbers, estimators.SPLSCoxSurvival):
    pass


class CoxCV(OfNumbers, estimators.SPLSCoxSurvivalCV):
    pass


KINDS = [getattr(estimators, name) for name in estimators.__all__ if "Survival" not in name]
each_kind = pytest.mark.parametrize("kind", [*KINDS, SuperPC, SuperPCCV, Cox, CoxCV])


def quick(kind):
    """The checks fit each estimator about a hundred times."""
    estimator = kind()
    if "RPLS" in kind.__name__ or "ClassifierCV" in kind.__name__:
        estimator.set_params(cv=2, n_core=1)
    if "RPLS" in kind.__name__:
        estimator.set_params(fraction=0.2)
    return estimator


@each_kind
def test_passes_every_check(kind, subtests):
    for estimator, check in estimator_checks_generator(quick(kind)):
        name = check.func.__name__
        if name != "check_array_api_input":  # runs only if SciPy was imported in a special mode
            with subtests.test(name):
                check(estimator)


@each_kind
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform_pandas",
    ],
)
@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
def test_passes_the_checks_of_names(kind, check):
    getattr(estimator_checks, check)(kind.__name__, quick(kind))
