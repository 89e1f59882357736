"""A view of the objects that rdata parses. Only the parts that are asked for are converted.

A fit holds formulas, environments and byte code, none of which is needed to predict.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

# R's class for an object that has no class attribute, by its type in the file.
_IMPLICIT_CLASSES = {
    "NILVALUE": "NULL",
    "LGL": "logical",
    "INT": "integer",
    "REAL": "numeric",
    "CPLX": "complex",
    "STR": "character",
    "VEC": "list",
    "LIST": "pairlist",
    "SYM": "name",
    "LANG": "call",
    "EXPR": "expression",
    **dict.fromkeys(("CLO", "BUILTIN", "SPECIAL"), "function"),
    **dict.fromkeys(("ENV", "GLOBALENV", "BASEENV", "EMPTYENV", "NAMESPACE"), "environment"),
}
_UTF8_FLAG, _LATIN1_FLAG = 8, 4


class UnsupportedError(ValueError):
    """The object is whole, but not of a kind that we read."""


class RObject:
    """One object of a file. `where` is R's expression for it, such as ``data$x``."""

    def __init__(self, parsed: Any, encoding: str, where: str) -> None:
        while parsed.referenced_object is not None:
            parsed = parsed.referenced_object
        self._parsed, self._encoding, self.where = parsed, encoding, where
        self.type: str = parsed.info.type.name

    def _text(self, char: Any) -> str | None:
        if char.value is None:
            return None
        flags = char.info.gp
        marked = "utf-8" if flags & _UTF8_FLAG else "latin-1" if flags & _LATIN1_FLAG else None
        try:
            return str(char.value, marked or self._encoding)
        except (UnicodeDecodeError, LookupError):  # old files do not record their encoding
            return str(char.value, "latin-1")

    def _pairs(self, cell: Any) -> Iterator[tuple[str, Any]]:
        while cell is not None and cell.info.type.name == "LIST":
            yield RObject(cell.tag, self._encoding, self.where).symbol(), cell.value[0]
            cell = cell.value[1]

    def symbol(self) -> str:
        """The name that a symbol stands for."""
        return str(self._text(self._parsed.value))

    @cached_property
    def attributes(self) -> dict[str, "RObject"]:
        """R's attributes, by name."""
        pairs = self._pairs(self._parsed.attributes)
        return {key: RObject(item, self._encoding, self.where) for key, item in pairs}

    def attribute(self, name: str) -> list[Any]:
        """The values of an attribute; empty if there is none."""
        return self.attributes[name].values().tolist() if name in self.attributes else []

    @property
    def classes(self) -> list[str]:
        """R's class, most specific first."""
        given = [name for name in self.attribute("class") if name != "AsIs"]
        return given or [_IMPLICIT_CLASSES.get(self.type, self.type.lower())]

    def values(self) -> NDArray[Any]:
        """An atomic vector's entries, by column. NA is NaN, or None in text."""
        if self.type == "STR":
            return np.array([self._text(char) for char in self._parsed.value], object)
        if self.type not in ("LGL", "INT", "REAL"):
            raise self.unsupported()
        entries = self._parsed.value
        if self.type == "REAL" or np.ma.is_masked(entries):
            values: NDArray[Any] = np.ma.filled(entries.astype(np.float64), np.nan)
            values[np.isnan(values)] = np.nan  # R's NA is a signalling NaN, at which NumPy warns
            return values
        return np.array(entries, bool if self.type == "LGL" else np.int64)

    def array(self) -> NDArray[Any]:
        """The entries in their shape."""
        return self.values().reshape(self.attribute("dim") or -1, order="F")

    def items(self) -> list["RObject"]:
        """The items of a list."""
        if self.type != "VEC":
            raise self.unsupported()
        names = self.attribute("names") or [None] * len(self._parsed.value)
        return [
            RObject(item, self._encoding, self.where + (f"${name}" if name else f"[[{i}]]"))
            for i, (item, name) in enumerate(zip(self._parsed.value, names, strict=True), 1)
        ]

    def __getitem__(self, name: str) -> "RObject":
        if name not in (names := self.attribute("names")):
            raise UnsupportedError(
                f"{self.where} has R class {self.classes[0]!r}, but lacks its field {name!r}"
            )
        return self.items()[names.index(name)]

    def unsupported(self, detail: str = "") -> UnsupportedError:
        """The error for an object that cannot be read."""
        return UnsupportedError(
            f"{self.where} has R class {', '.join(map(repr, self.classes))}{detail}, which read_r "
            "does not read. It reads vectors, matrices, data frames, fits of spls, splsda and "
            "sgpls, and lists of those"
        )
