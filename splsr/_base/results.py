"""The base of every fit and cross-validation result."""

from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, dataclass_transform

from splsr._base.errors import listed

Class = TypeVar("Class", bound=type)


class Result:
    """A frozen record of plain data, which is why it can be pickled and saved.

    A field holds None, a number, a string, an array, a sparse matrix, a pandas object, another
    result, or a list, tuple or dict of those. Class and field names are part of the file format.
    """

    kinds: ClassVar[dict[str, type["Result"]]] = {}

    def _summary(self) -> list[str]:
        """The lines that `print` shows."""
        return [type(self).__name__]

    def __repr__(self) -> str:
        return "\n  ".join(self._summary())


@dataclass_transform(frozen_default=True, eq_default=False, kw_only_default=True)
def result(cls: Class) -> Class:
    """Make a `Result` subclass a frozen dataclass that `load` knows by name."""
    Result.kinds[cls.__name__] = cls
    dataclass(frozen=True, eq=False, repr=False, kw_only=True)(cls)
    return cls


def selection_summary(selected: list[Any], total: int, noun: str = "variables") -> str:
    """The line of a summary that lists what a sparse fit kept."""
    names = f": {listed(selected, 10)}" if selected else ""
    return f"selected {len(selected)} of {total} {noun}{names}"
