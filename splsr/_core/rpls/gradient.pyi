from splsr._base.arrays import Floats
from splsr._core.rpls.alternation import Step
from splsr._core.rpls.penalties import Penalty
from splsr._core.rpls.quadratic import Quadratic

class GradientStep(Step):
    def __init__(
        self, cross: Floats, penalty: Penalty, metric: Quadratic, bound: float, start: Floats
    ) -> None: ...
