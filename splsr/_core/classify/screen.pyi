from splsr._base.arrays import Floats

class CovarianceScreen:
    def __init__(self, x: Floats) -> None: ...
