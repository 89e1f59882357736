"""What a release promises: its public surface, seeded numbers and pickles.

`PYTHONPATH=tests python -P -m support.released`, run with a release installed, records that
release in `tests/released/<version>`. Records are never rewritten.
"""

import dataclasses
import inspect
import json
import pickle
import pkgutil
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

import splsr
import splsr.plots
from splsr import sklearn as estimators
from support.every_result import every_result, predictions

RECORDS = Path(__file__).resolve().parents[1] / "released"

_rng = np.random.RandomState(3)  # the legacy generator never changes its stream
x = _rng.normal(size=(48, 30))
x[:, :6] += _rng.normal(size=(48, 1))
y = x[:, :6].sum(axis=1) + 2 * _rng.normal(size=48)
responses = np.c_[y, x[:, 7] - x[:, 8] + _rng.normal(size=48), _rng.normal(size=48)]
two, three = np.where(y > 0, "ill", "well"), np.digitize(y, np.quantile(y, [0.3, 0.7]))
time, status = np.exp(-y / 6 + _rng.normal(size=48) / 2).round(1), _rng.uniform(size=48) < 0.7
frame = pd.DataFrame(x).add_prefix("gene")


def _signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _members(cls):
    """A signature for each method of ours, and None for each field and property."""
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    members = dict.fromkeys(field.name for field in fields)
    for name in dir(cls):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        if owner.__module__.startswith("splsr") and not name.startswith("set_"):
            value = getattr(cls, name)
            members[name] = _signature(value) if inspect.isfunction(value) else None
    return {name: value for name, value in members.items() if not name.startswith("_")}


def surface():
    """Every public name, with its signature and its members."""
    plots = [m.name for m in pkgutil.iter_modules(splsr.plots.__path__, "splsr.plots.")]
    modules = ["splsr", "splsr.cv", "splsr.superpc", "splsr.datasets", "splsr.sklearn", *plots]
    modules += ["splsr.metrics"] * hasattr(splsr, "metrics")
    found = {}
    for module in map(import_module, modules):
        for name in getattr(module, "__all__", ()):
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_warning = inspect.isclass(value) and issubclass(value, Warning)
            found[path] = _signature(value) if callable(value) and not is_warning else None
            if inspect.isclass(value):
                found |= {f"{path}.{member}": kind for member, kind in _members(value).items()}
    return found


def _superpc(type, outcome, reduced=False, **options):
    data = {"x": x.T, "y": outcome} | ({"censoring_status": status} if type == "survival" else {})
    fit = splsr.superpc_train(data, type)
    cv = splsr.superpc_cv(fit, data, 5, n_components=2, seed=2, **options)
    if not reduced:
        return cv
    path = splsr.superpc_predict_red(fit, data, data, 0.5, 2, 4)
    return splsr.superpc_predict_red_cv(path, cv, data, 0.5)


_GRID = {"K": [3, 1, 2], "eta": [0.2, 0.9, 0.5], "seed": 2}
_SOME_ROWS = [[9, 0, 5, 30], [1, 2, 3, 40, 41], [2, 3, 47]]
_P = splsr.Penalty_matrix(30)
TUNINGS = {
    "cv_spls": lambda: splsr.cv_spls(x, y, **_GRID),
    "cv_spls-labelled": lambda: splsr.cv_spls(frame, responses, 7, scale_y=True, **_GRID),
    "cv_spls-fdr": lambda: splsr.cv_spls(x, y, K=[1, 2], fdr=[0.01, 0.3], seed=2),
    "cv_spls-tall": lambda: splsr.cv_spls(x[:, :5], responses, 5, fit="kernelpls", **_GRID),
    "cv_spls-given": lambda: splsr.cv_spls(x, y, folds=_SOME_ROWS, scale_x=False, **_GRID),
    "cv_splsda": lambda: splsr.cv_splsda(x, two, **_GRID),
    "cv_splsda-three": lambda: splsr.cv_splsda(frame, three, 5, classifier="logistic", **_GRID),
    "cv_sgpls": lambda: splsr.cv_sgpls(x, two, 5, **_GRID),
    "superpc_cv": lambda: _superpc("survival", time),
    "superpc_cv-regression": lambda: _superpc("regression", y, n_fold=4),
    "superpc_cv-classes": lambda: _superpc("classification", two),
    "superpc_predict_red_cv": lambda: _superpc("survival", time, reduced=True),
    "cv_pocre": lambda: splsr.cv_pocre(y, x, seed=2),
    "cv_pocre-grid": lambda: splsr.cv_pocre(responses, x, 5, lambda_=[1.2, 0.6, 0.9], seed=2),
    "cv_pocre-ranks": lambda: splsr.cv_pocre(y, x, 4, ptype="ebt", crit="Spearman", seed=2),
    "penalized_pls_cv": lambda: splsr.penalized_pls_cv(x, y, _P, [50, 0, 5], 4, 7, seed=2),
    "penalized_pls_cv-kernel": lambda: splsr.penalized_pls_cv(
        frame[:25], responses[:25], _P, [1, 100], 3, kernel=True, seed=2
    ),
    "ppls_splines_cv": lambda: splsr.ppls_splines_cv(x[:, :3], y, [1, 99], 3, nknot=9, seed=2),
    "cv_rpls": lambda: splsr.cv_rpls(x, y, K=[2, 1], seed=2),
    "cv_rpls-levels": lambda: splsr.cv_rpls(x, responses, 4, [1, 2], [0, 9, 40], seed=2),
    "cv_rplsda": lambda: splsr.cv_rplsda(x, three, 5, [1, 2], seed=2),
    "rpls": lambda: splsr.rpls(x, y, 2, seed=2).cv,
}


def numbers(tuned, names=None):
    """The numeric fields and properties of a result, with their shapes and their types."""
    found = {}
    for name in _members(type(tuned)) if names is None else names:
        value = getattr(tuned, name)
        if name == "folds":
            found[name] = ["folds", [rows.tolist() for rows in value]]
        elif np.asarray(value).dtype.kind in "biuf":
            found[name] = [type(value).__name__, np.asarray(value).tolist()]
    return found


def _outcome(name):
    if "Survival" in name or "Cox" in name:
        return np.rec.fromarrays([status, time], names="event,time").view(np.ndarray)
    return two if "Classifier" in name else y


def answers(model, data):
    """What a fitted estimator makes of the samples."""
    names = "predict", "transform", "predict_proba", "decision_function"
    found = {name: getattr(model, name)(data).tolist() for name in names if hasattr(model, name)}
    return found | {"support": model.get_support().tolist()}


def _fitted_estimators():
    for name in estimators.__all__:
        model = getattr(estimators, name)()
        if "random_state" in model.get_params():
            model.set_params(random_state=2)
        yield name, model.fit(x, _outcome(name))
    yield "logistic", estimators.SPLSClassifier(classifier="logistic").fit(frame, two)
    yield "named", estimators.SPLSRegressorCV(random_state=2).fit(frame, responses)
    yield "tuned", estimators.RPLSRegressor(random_state=2).fit(frame, y)


def answers_of(pickled):
    """The predictions of an estimator or of a result."""
    if isinstance(pickled, BaseEstimator):
        return answers(pickled, frame if hasattr(pickled, "feature_names_in_") else x)
    return {"predict": predictions(pickled)} if hasattr(pickled, "predict") else {}


def _write(path, entries):
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", splsr.SplsrWarning)
    folder = RECORDS / splsr.__version__
    folder.mkdir()
    _write(folder / "surface.json", surface())
    _write(folder / "tunings.json", {name: numbers(call()) for name, call in TUNINGS.items()})
    objects = dict(_fitted_estimators()) | every_result()
    _write(folder / "pickles.json", {name: answers_of(made) for name, made in objects.items()})
    pickles = {name: pickle.dumps(made, protocol=4) for name, made in objects.items()}
    (folder / "pickles.pkl").write_bytes(pickle.dumps(pickles, protocol=4))
