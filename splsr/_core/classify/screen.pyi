from splsr._common.arrays import Floats

class CovarianceScreen:
    def __init__(self, x: Floats) -> None: ...
