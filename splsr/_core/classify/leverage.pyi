from splsr._base.arrays import Floats

class Leverages:
    def __init__(self, basis: Floats) -> None: ...
