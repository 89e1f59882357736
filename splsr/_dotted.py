"""R's dotted names, at any depth: ``penalized.pls.cv`` is ``penalized_pls_cv``."""

from types import ModuleType
from typing import Any

from splsr._base.results import AFTER_A_DOT

# `cv.spls`, `superpc.train` and the like are in the modules of those names.
FUNCTIONS = (
    "Penalty.matrix",
    "beta.cauchy",
    "beta.laplace",
    "ci.spls",
    "coefplot.spls",
    "correct.spls",
    "graphic.ppls.splines",
    "heatmap.spls",
    "jack.ppls",
    "new.penalized.pls",
    "normalize.vector",
    "penalized.pls",
    "penalized.pls.cv",
    "penalized.pls.default",
    "penalized.pls.kernel",
    "penalized.pls.select",
    "postmean.cauchy",
    "postmean.laplace",
    "postmed.cauchy",
    "postmed.laplace",
    "ppls.splines",
    "ppls.splines.cv",
    "sim.data.ppls",
    "superpc.fit.to.outcome",
    "superpc.lrtest.curv",
    "superpc.plot.lrtest",
    "superpc.plotred.lrtest",
    "superpc.predict.red",
    "superpc.predict.red.cv",
    "ttest.ppls",
)
# R lets a script call a generic function's method by name: `plot.spls(f)` is `plot(f)`.
METHODS = {
    "coef": ("spls", "splsda", "sgpls", "mypls"),
    "plot": ("spls", "pocre", "pocrepath"),
    "predict": ("spls", "splsda", "sgpls"),
    "vcov": ("mypls",),
}


def _graft(package: ModuleType, name: str, function: Any) -> None:
    """Make `name` lead to `function`. A part that is no function yet becomes a bare module."""
    *stems, last = name.split(".")
    parent: Any = package
    for stem in stems:
        if stem not in vars(parent):
            about = "The start of one of R's dotted names, such as ``ci.spls``."
            setattr(parent, stem, ModuleType(f"{parent.__name__}.{stem}", about))
        parent = getattr(parent, stem)
    setattr(parent, last, function)


def attach(package: ModuleType) -> list[str]:
    """Add the dotted names to the package, and return their first parts that are new to it."""
    for generic, classes in METHODS.items():
        for cls in classes:
            _graft(package, f"{generic}.{cls}", getattr(package, generic))
    for name in FUNCTIONS:  # sorted, so a function is in place before the names that extend it
        _graft(package, name, getattr(package, name.replace(".", "_")))
    for name in (*(f"cv.{method}" for method in package.cv.__all__), *FUNCTIONS):
        AFTER_A_DOT.setdefault(name.split(".")[1], []).append(name.replace(".", "_"))
    return sorted({name.split(".")[0] for name in FUNCTIONS} - set(package.__all__))
