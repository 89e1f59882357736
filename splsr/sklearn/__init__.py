"""The methods as scikit-learn estimators. Each takes samples in rows, and calls one function."""

from splsr._base.optional import require

require("sklearn", "sklearn")

from splsr.sklearn._classifiers import SGPLSClassifier, SPLSClassifier  # noqa: E402
from splsr.sklearn._regressors import (  # noqa: E402
    PenalizedPLSRegressor,
    POCRERegressor,
    RPLSRegressor,
    SPLSRegressor,
    SPLSRegressorCV,
)
from splsr.sklearn._superpc import SuperPCRegressor, SuperPCSurvival  # noqa: E402

__all__ = [
    "POCRERegressor",
    "PenalizedPLSRegressor",
    "RPLSRegressor",
    "SGPLSClassifier",
    "SPLSClassifier",
    "SPLSRegressor",
    "SPLSRegressorCV",
    "SuperPCRegressor",
    "SuperPCSurvival",
]
