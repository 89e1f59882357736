from splsr._base.arrays import Floats, Indices
from splsr._core.ppls.components import Components
from splsr._core.ppls.factor import Factor

def fit_primal(x: Floats, x_norm: float, y: Floats, factor: Factor, ncomp: int) -> Components: ...
def fit_blocks(
    x: Floats, x_norm: float, y: Floats, factor: Factor, ncomp: int, blocks: Indices
) -> Components: ...
