from splsr._base.arrays import Floats

class WeightedSparsePLS:
    def __init__(self, x: Floats, max_components: int) -> None: ...
