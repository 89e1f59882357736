from splsr._base.arrays import Floats, Indices

class Likelihood:
    @property
    def n(self) -> int: ...

class Gaussian(Likelihood):
    def __init__(self, y: Floats) -> None: ...

class Cox(Likelihood):
    def __init__(self, status: Floats, deaths: Floats) -> None: ...

class Multinomial(Likelihood):
    def __init__(self, codes: Indices) -> None: ...
