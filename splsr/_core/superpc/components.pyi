from splsr._base.arrays import Floats, Indices

def nested_components(
    x: Floats, features: Indices, counts: Indices, samples: Indices, n_basis: int, n_components: int
) -> tuple[Floats, Floats]: ...
