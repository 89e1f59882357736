from splsr._base.arrays import Floats, Indices
from splsr._core.classify.leverage import Leverages
from splsr._core.classify.weighted_pls import WeightedSparsePLS

class Reweighting:
    sweeps: int
    converged: bool
    cycled: bool
    def __init__(
        self,
        pls: WeightedSparsePLS,
        codes: Indices,
        n_classes: int,
        leverages: Leverages | None,
        firth: bool,
        eps: float,
        denom_eps: float,
        zero_eps: float,
        maxstep: int,
    ) -> None: ...
    def run(self, steps: int, eta: float) -> None: ...
    def class_fit(self, j: int) -> tuple[float, Indices, Floats, Floats, Floats]: ...
