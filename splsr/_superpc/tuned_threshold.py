"""A threshold that remembers the number of components that it was tuned for."""

from typing import Any, Self

from splsr._base.errors import counted, warn


class TunedThreshold(float):
    """A float in every other way. R's defaults tune one component, and then fit three."""

    n_components: int

    def __new__(cls, value: float, n_components: int = 1) -> Self:
        threshold = super().__new__(cls, value)
        threshold.n_components = n_components
        return threshold


def warn_if_tuned_for_others(threshold: Any, n_components: Any) -> None:
    """Warn of a tuned threshold that is used with another number of components."""
    if isinstance(threshold, TunedThreshold) and threshold.n_components != n_components:
        warn(
            f"the threshold was tuned for {counted(threshold.n_components, 'component')}, but "
            f"n_components is {n_components}. Pass n_components={threshold.n_components}, or tune "
            f"with best_threshold({n_components}); to mix them on purpose, pass float(threshold)"
        )
