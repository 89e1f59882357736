from splsr._base.arrays import Indices
from splsr._core.rpls.quadratic import Quadratic

class Envelope:
    def __init__(self, q: Quadratic, order: Indices, capacity: int, damping: float) -> None: ...
