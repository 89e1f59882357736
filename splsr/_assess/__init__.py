"""Whether a model predicts anything, and which of its variables to trust."""

from splsr._assess.assessment import Assessment
from splsr._assess.comparison import Comparison, compare
from splsr._assess.stable import Stability, stability
from splsr._assess.study import assess

__all__ = ["Assessment", "Comparison", "Stability", "assess", "compare", "stability"]
