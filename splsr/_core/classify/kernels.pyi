from splsr._base.arrays import Floats, Indices

def whiten(x: Floats, weights: Floats | None = None) -> tuple[Floats, Floats, Floats]: ...
def discriminant(
    x: Floats, codes: Indices, n_classes: int, weights: Floats | None
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]: ...

class Leverages:
    def __init__(self, basis: Floats) -> None: ...

class SharedColumns:
    x: Floats
    sd: Floats
    def __init__(self, x: Floats) -> None: ...

class TrainingSet:
    def __init__(self, x: SharedColumns, rows: Indices, scaled: bool, unit: float) -> None: ...
    def times(self, which: Indices, slopes: Floats) -> Floats: ...

class WeightedSparsePLS:
    def __init__(self, data: TrainingSet, max_components: int) -> None: ...

class Reweighting:
    sweeps: int
    converged: bool
    cycled: bool
    damped: bool
    def __init__(
        self,
        pls: WeightedSparsePLS,
        codes: Indices,
        n_classes: int,
        leverages: Leverages | None,
        firth: bool,
        eps: float,
        denom_eps: float,
        zero_eps: float,
        maxstep: int,
    ) -> None: ...
    def run(self, steps: int, eta: float) -> None: ...
    def class_fit(self, j: int) -> tuple[float, Indices, Floats, Floats, Floats]: ...
