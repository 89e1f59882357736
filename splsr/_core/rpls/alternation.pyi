from splsr._base.arrays import Floats, Indices, Mask
from splsr._core.rpls.penalties import Penalty

class Step:
    def __init__(self, cross: Floats, penalty: Penalty) -> None: ...

def follow_path(
    step: Step, start: Floats, levels: Floats, eps: float, maxstep: int
) -> tuple[Floats, Floats, Floats, Indices, Mask]: ...
