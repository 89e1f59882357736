from splsr._base.arrays import Floats, Indices, Mask
from splsr._core.superpc.likelihoods import Likelihood

def fit_one(
    likelihood: Likelihood, rows: Floats, samples: Indices, iter_max: int
) -> tuple[Floats, Floats, Floats, Floats, float, float, bool]: ...
def directions(
    likelihood: Likelihood, designs: Floats, samples: Indices, iter_max: int
) -> Floats: ...
def nested_fits(
    likelihood: Likelihood, designs: Floats, samples: Indices, iter_max: int, step: int
) -> tuple[float, Floats, Indices, Mask]: ...
