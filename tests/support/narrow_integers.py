"""Give splsr the 32-bit default integers that NumPy 1 has on Windows."""

import sys
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np

_MAKERS = "append arange array asarray atleast_1d concatenate cumsum empty fromiter full ones "
_MAKERS += "repeat resize tile unique where zeros"


def _is_wide(value):
    """Whether an argument holds 64-bit integers on every system, or asks for them."""
    if isinstance(value, list | tuple):
        return any(map(_is_wide, value))
    if isinstance(value, type | np.dtype):
        return value is not int
    is_kernel_view = not hasattr(value, "dtype") and getattr(value, "itemsize", 0) == 8
    return is_kernel_view or getattr(value, "dtype", None) == np.int64


def _narrowed(function):
    def call(*args, **options):
        made = function(*args, **options)
        is_default = isinstance(made, np.ndarray) and made.dtype == np.int64
        return (
            made.astype(np.int32)
            if is_default and not _is_wide([*args, *options.values()])
            else made
        )

    return call


@contextmanager
def narrow_integers():
    makers = {name: _narrowed(getattr(np, name)) for name in _MAKERS.split()}
    narrow = SimpleNamespace(**{name: getattr(np, name) for name in np.__all__} | makers)
    modules = [m for name, m in sys.modules.items() if name.startswith("splsr.")]
    users = [module for module in modules if vars(module).get("np") is np]
    for module in users:
        module.np = narrow
    try:
        yield
    finally:
        for module in users:
            module.np = np
