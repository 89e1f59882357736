"""The kernels that Python calls."""

from splsr._core.pocre.components import Components
from splsr._core.pocre.design import Design, GramDesign, RowDesign
from splsr._core.pocre.shrink import Rule

__all__ = ["Components", "Design", "GramDesign", "RowDesign", "Rule"]
