"""What the regression and the classification by regularized PLS share."""

from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import Any, ClassVar

from splsr._base.arrays import Data
from splsr.sklearn._base import Estimator, component_count, resampling, with_parameters


@with_parameters
class RplsOptions(Estimator):
    """The penalty and the solver. `W` belongs to one set of samples, so it has no place here."""

    _: KW_ONLY
    fraction: Any = None
    penalty: Any = "lasso"
    groups: Data = None
    nonneg: bool = False
    Q: Data = None
    scale_x: bool = True
    eps: float = 1e-8
    maxstep: int = 10_000


@with_parameters
class RplsFitter(RplsOptions):
    """A fit of K factors, which may choose its own penalty level."""

    K: int = 2
    lambda_: Any = "auto"
    _: KW_ONLY
    cv: Any = None
    random_state: Any = None
    n_core: int | None = None

    _function: ClassVar[Callable[..., Any]]

    def _fit_model(self, x: Data, y: Any, **by_sample: Data) -> Any:
        options = self._arguments() | {"K": component_count(self.K, "K", x)}
        search = resampling(options.pop("cv"), options.pop("random_state"))
        return type(self)._function(x, y, **options, **search)
