from splsr._base.arrays import Floats, Indices, Mask
from splsr._core.pocre.design import Design
from splsr._core.pocre.shrink import Rule

class Components:
    def __init__(
        self,
        design: Design,
        cross: Floats,
        x_norms: Floats,
        y_norms: Floats,
        maxcmp: int,
        maxit: int,
        tol: float,
    ) -> None: ...
    def fit(
        self, rule: Rule, strength: float, gamma: float, maxvar: int
    ) -> tuple[Floats, Floats, Floats, Floats, bool, bool]: ...
    def coefficients(
        self, rule: Rule, strengths: Floats, gamma: float, maxvar: int
    ) -> tuple[Floats, Indices, Indices, Mask, Mask]: ...
    def screen(self, totals: Indices, included: Mask) -> Mask: ...
