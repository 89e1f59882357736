from typing import Any

class Quadratic:
    size: int
    def __init__(self, matrix: Any) -> None: ...
