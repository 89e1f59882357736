"""Keep moved classes importable from the modules that earlier releases' pickles name."""

import sys
from types import ModuleType

from splsr._base.results import Result

_FORMER_HOMES = {
    "splsr._common": (),
    "splsr._common.lda": ("Discriminant", "LinearClassifier"),
    "splsr._classify.logistic": ("Logistic",),
    "splsr._spls.result": ("SplsCV",),
    "splsr._superpc.tune": ("SuperpcCV",),
}


def restore() -> None:
    """Call once every result class has been imported."""
    for path, names in _FORMER_HOMES.items():
        module = sys.modules.setdefault(path, ModuleType(path))
        vars(module).update({name: Result.kinds[name] for name in names})
