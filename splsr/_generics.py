"""R's generic functions. Each calls the method of the same name."""

from typing import Any


def _call(name: str, object: Any, *args: Any, **kwargs: Any) -> Any:
    method = getattr(object, name, None)
    if not callable(method):
        raise TypeError(f"{name}() does not apply to {type(object).__name__} objects")
    return method(*args, **kwargs)


def predict(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Predict from a fit: ``predict(f, ...)`` is ``f.predict(...)``.

    Parameters
    ----------
    object : result
        What a fitting or tuning function returned.
    *args, **kwargs
        Passed on to the method.

    Returns
    -------
    object
        The predictions.
    """
    return _call("predict", object, *args, **kwargs)


def coef(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Return a fit's coefficients: ``coef(f, ...)`` is ``f.coef(...)``.

    Parameters
    ----------
    object : result
        What a fitting or tuning function returned.
    *args, **kwargs
        Passed on to the method.

    Returns
    -------
    object
        The coefficients.
    """
    return _call("coef", object, *args, **kwargs)


def vcov(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Return the covariance matrix of a fit's coefficients: ``vcov(f, ...)`` is ``f.vcov(...)``.

    Parameters
    ----------
    object : result
        What a fitting or tuning function returned.
    *args, **kwargs
        Passed on to the method.

    Returns
    -------
    object
        The covariance matrix.
    """
    return _call("vcov", object, *args, **kwargs)


def plot(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Draw a result: ``plot(f, ...)`` is ``f.plot(...)``.

    Parameters
    ----------
    object : result
        What a fitting or tuning function returned.
    *args, **kwargs
        Passed on to the method.

    Returns
    -------
    object
        The matplotlib Axes or Figure.
    """
    return _call("plot", object, *args, **kwargs)
