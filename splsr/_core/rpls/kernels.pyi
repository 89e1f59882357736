from collections.abc import Callable
from typing import Any

from splsr._base.arrays import Floats, Indices, Mask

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

class Quadratic:
    size: int
    def __init__(self, matrix: Any) -> None: ...

class Envelope:
    def __init__(self, q: Quadratic, order: Indices, capacity: int, damping: float) -> None: ...

class Step:
    def __init__(self, cross: Floats, penalty: Penalty) -> None: ...

def follow_path(
    step: Step, start: Floats, levels: Floats, eps: float, maxstep: int
) -> tuple[Floats, Floats, Floats, Indices, Mask]: ...

class ScreenedLassoStep(Step):
    def __init__(self, cross: Floats, nonneg: bool) -> None: ...

class ActiveSetStep(Step):
    def __init__(
        self, cross: Floats, nonneg: bool, metric: Quadratic, order: Indices, capacity: int
    ) -> None: ...

class GradientStep(Step):
    def __init__(
        self, cross: Floats, penalty: Penalty, metric: Quadratic, bound: float, start: Floats
    ) -> None: ...

def lasso_path(gram: Floats, cross: Floats, levels: Floats) -> Floats: ...
