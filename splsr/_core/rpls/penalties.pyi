from collections.abc import Callable

from splsr._base.arrays import Floats, Indices

class Penalty:
    size: int
    nonneg: bool
    def __init__(self, size: int, nonneg: bool) -> None: ...
    def __call__(self, values: Floats, level: float) -> Floats: ...

class Lasso(Penalty): ...
class FusedLasso(Penalty): ...

class GroupLasso(Penalty):
    def __init__(self, groups: Indices, nonneg: bool) -> None: ...

class Callback(Penalty):
    def __init__(
        self, size: int, nonneg: bool, operator: Callable[[Floats, float], Floats]
    ) -> None: ...
