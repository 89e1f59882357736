"""Open an .rds or .RData file, and convert each object by its R class."""

import os
from collections.abc import Sequence
from typing import Any

from splsr._base import parameters
from splsr._base.errors import listed
from splsr._rfiles.fits import FITS
from splsr._rfiles.objects import RObject, UnsupportedError
from splsr._rfiles.parsing import parsed
from splsr._rfiles.tables import as_array, as_frame
from splsr._saving import as_path


def _converted(item: RObject) -> Any:
    kind = item.classes[0]
    if kind in FITS:
        return FITS[kind](item)
    if "data.frame" in item.classes:
        return as_frame(item)
    if kind != "list":
        return None if kind == "NULL" else as_array(item)
    names, values = item.attribute("names"), [_converted(part) for part in item.items()]
    if not any(names):
        return values
    # A key for every item: its position, if its name is missing or taken.
    keys = [name if name and names.index(name) == i else i for i, name in enumerate(names)]
    return dict(zip(keys, values, strict=True))


def _workspace(objects: dict[str, RObject], names: Any) -> dict[str, Any]:
    visible = [name for name in objects if not name.startswith(".")]
    wanted = visible if names is None else parameters.one_or_several(names)
    if absent := [name for name in wanted if name not in objects]:
        raise UnsupportedError(f"there is no {listed(absent)}, only {listed(visible, 30)}")
    try:
        return {name: _converted(objects[name]) for name in wanted}
    except UnsupportedError as error:
        hint = f". To leave it out, choose with names= among {listed(visible, 30)}"
        raise UnsupportedError(f"{error}{hint if len(wanted) > 1 else ''}") from None


def read_r(path: str | os.PathLike[str], *, names: str | Sequence[str] | None = None) -> Any:
    """Read data, or a fit of R's spls package, from an ``.rds`` or ``.RData`` file.

    Vectors and matrices become arrays, or pandas objects if they have names. A data frame
    becomes a DataFrame, and a factor a categorical Series. A list with names, such as superpc's
    data, becomes a dict. Fits of ``spls``, ``splsda`` and ``sgpls`` become ours, with R's
    coefficients. R itself is not needed, but the ``datasets`` extra is.

    Parameters
    ----------
    path : str or Path
        A file that R's ``saveRDS``, ``save`` or ``save.image`` wrote.
    names : str or list of str, optional
        The objects to read from an ``.RData`` file. By default, all that R's ``ls()`` would list.

    Returns
    -------
    object or dict
        The object of an ``.rds`` file, or the objects of an ``.RData`` file by name.

    Raises
    ------
    ValueError
        If the file is not R's, or holds an object of another R class, which the message names.

    See Also
    --------
    load : Read what `save` wrote.
    """
    file = as_path(path)
    content = parsed(file)
    try:
        if isinstance(content, dict):
            return _workspace(content, names)
        if names is not None:
            raise UnsupportedError("there is one object, without a name: leave out names=")
        return _converted(content)
    except UnsupportedError as error:
        raise ValueError(f"in {file}, {error}") from None
