from splsr._base.arrays import Floats
from splsr._core.rpls.alternation import Step

class ScreenedLassoStep(Step):
    def __init__(self, cross: Floats, nonneg: bool) -> None: ...
