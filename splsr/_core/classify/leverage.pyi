from splsr._common.arrays import Floats

class Leverages:
    def __init__(self, basis: Floats) -> None: ...
