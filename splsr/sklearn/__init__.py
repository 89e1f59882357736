"""The methods as scikit-learn estimators. Each takes samples in rows, and calls one function."""

from splsr._base.optional import require

require("sklearn", "sklearn")

from splsr.sklearn._classifiers import (  # noqa: E402
    RPLSClassifier,
    RPLSClassifierCV,
    SGPLSClassifier,
    SGPLSClassifierCV,
    SPLSClassifier,
    SPLSClassifierCV,
)
from splsr.sklearn._cox import (  # noqa: E402
    SPLSCoxSurvival,
    SPLSCoxSurvivalCV,
)
from splsr.sklearn._regressors import (  # noqa: E402
    PenalizedPLSRegressor,
    PenalizedPLSRegressorCV,
    POCRERegressor,
    POCRERegressorCV,
    RPLSRegressor,
    RPLSRegressorCV,
    SPLSRegressor,
    SPLSRegressorCV,
)
from splsr.sklearn._superpc import (  # noqa: E402
    SuperPCRegressor,
    SuperPCRegressorCV,
    SuperPCSurvival,
    SuperPCSurvivalCV,
)

__all__ = [
    "POCRERegressor",
    "POCRERegressorCV",
    "PenalizedPLSRegressor",
    "PenalizedPLSRegressorCV",
    "RPLSClassifier",
    "RPLSClassifierCV",
    "RPLSRegressor",
    "RPLSRegressorCV",
    "SGPLSClassifier",
    "SGPLSClassifierCV",
    "SPLSClassifier",
    "SPLSClassifierCV",
    "SPLSCoxSurvival",
    "SPLSCoxSurvivalCV",
    "SPLSRegressor",
    "SPLSRegressorCV",
    "SuperPCRegressor",
    "SuperPCRegressorCV",
    "SuperPCSurvival",
    "SuperPCSurvivalCV",
]
