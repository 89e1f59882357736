from splsr._base.arrays import Floats, Indices
from splsr._core.rpls.alternation import Step
from splsr._core.rpls.quadratic import Quadratic

class ActiveSetStep(Step):
    def __init__(
        self, cross: Floats, nonneg: bool, metric: Quadratic, order: Indices, capacity: int
    ) -> None: ...
