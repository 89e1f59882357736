"""Recognise the same labels, however a file or R has respelled them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from splsr._base.arrays import Indices, Labels
from splsr._base.errors import listed, quoted, warn
from splsr._base.labels import trimmed

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_NOT_IN_R_NAMES = re.compile(r"[^\w.]")
_START_OF_R_NAMES = re.compile(r"[^\W\d_]|\.(?!\d)")
_WORDS = re.compile(r"[^\W\d_]+|\d+")
_DIGITS = re.compile(r"\d+")

Spellings = tuple[list[Any], list[Any]]


def is_numbering(labels: Labels) -> bool:
    """Whether these are pandas' default 0, 1, 2, ..., which name nothing."""
    return isinstance(labels, pd.RangeIndex) and labels.equals(pd.RangeIndex(len(labels)))


def as_number(label: Any) -> float | None:
    """The number that a label is, or spells."""
    if isinstance(label, str):
        text = label.strip()
        if not _NUMBER.fullmatch(text):
            return None
        return int(text) if text.isdecimal() else float(text.replace(",", "."))
    return label if isinstance(label, int | float) and not isinstance(label, bool) else None


def _as_text(label: Any) -> str:
    """One spelling for 1100, "1100" and "1100.0", and for a date and its text."""
    if isinstance(label, tuple):
        return " ".join(map(_as_text, label))
    number = as_number(label)
    if number is not None:
        return str(number) if isinstance(number, int) else f"{number:.15g}"
    if isinstance(label, date):
        return str(label).removesuffix(" 00:00:00")
    return unicodedata.normalize("NFKC", str(label))


def _as_r_name(text: str) -> str:
    """What R's read.csv makes of a name."""
    return _NOT_IN_R_NAMES.sub(".", text if _START_OF_R_NAMES.match(text) else f"X{text}")


def _as_words(text: str) -> str:
    """Letters and numbers alone, without case, padding zeros or R's leading X."""
    words = _WORDS.findall(re.sub(r"^X(?=\d)", "", text).casefold())
    return " ".join(word.lstrip("0") or "0" for word in words)


def _respelled(pair: Spellings, spell: Callable[[Any], str]) -> Spellings:
    return list(map(spell, pair[0])), list(map(spell, pair[1]))


def _spellings(first: Labels, second: Labels, loosely: bool) -> Iterator[Spellings]:
    """Ever more forgiving spellings of both."""
    yield first.tolist(), second.tolist()
    yield (bare := (trimmed(first), trimmed(second)))
    yield (text := _respelled(bare, _as_text))
    in_r = _respelled(text, _as_r_name)
    # Only if R could have written one side: else "CD4+" would pass for "CD4-".
    if in_r[0] == text[0] or in_r[1] == text[1]:
        yield in_r
    if loosely:
        yield _respelled(text, _as_words)


def comparable(first: Labels, second: Labels, *, loosely: bool = False) -> Spellings:
    """Both in the spelling in which they share the most, and no two labels of one become equal."""
    spellings = _spellings(first, second, loosely)
    best = next(spellings)
    counts = [len(set(labels)) for labels in best]
    most = len(set(best[0]) & set(best[1]))
    while most < min(counts) and (pair := next(spellings, None)):
        left, right = map(set, pair)
        if [len(left), len(right)] == counts and len(left & right) > most:
            best, most = pair, len(left & right)
    return best


def numbers_in(label: Any) -> tuple[int, ...]:
    """The whole numbers that a label holds: (7, 2) for "plot07-2"."""
    return tuple(map(int, _DIGITS.findall(_as_text(label))))


def may_be_the_same(first: Any, second: Any) -> bool:
    """Whether two IDs could be one, such as "P7" and 7, or "P7" and "P7-tumour"."""
    short, long = sorted((f" {_as_words(_as_text(label))} " for label in (first, second)), key=len)
    return short in long or numbers_in(first) == numbers_in(second) != ()


def positions_by_name(
    given: Labels, trained: Labels, needed: Indices, name: str, noun: str
) -> Indices | None:
    """Where the trained labels number `needed` are among those given; -1 for one that is not.

    None if a side has no names, so that the two go by position. Default numbers act as names
    only where the other side is those numbers reordered or cut down.
    """
    if given is None or trained is None or (is_numbering(given) and is_numbering(trained)):
        return None
    if given.equals(trained):
        return needed
    is_numbered = is_numbering(given) or is_numbering(trained)
    if is_numbered and not (_starts_with_a_number(given) and _starts_with_a_number(trained)):
        return None
    offered, known = comparable(given, trained)
    in_given, in_trained = Counter(offered), Counter(known)
    wanted = [known[j] for j in needed]
    if is_numbering(given) and not in_trained.keys() <= in_given.keys():
        return None
    fits_by_position = len(given) in (len(trained), len(needed))
    if fits_by_position and _is_range_beside_text(given, trained) and not in_given & in_trained:
        warn(
            f"the {noun} of {name} are taken by position, since their labels, such as "
            f"{quoted(given[0])}, are not the training ones, such as {quoted(trained[0])}. Give "
            "them the same names, or pass an array if the order is right"
        )
        return None
    if is_numbering(trained) and fits_by_position and not in_given.keys() <= in_trained.keys():
        return None
    position = {label: j for j, label in enumerate(offered)}
    repeated = [label for label in wanted if in_given[label] > 1 or in_trained[label] > 1]
    if repeated and position.keys() >= set(wanted):
        raise ValueError(
            f"{name} cannot be matched to the training {noun} by name, because of duplicate "
            f"names: {listed(dict.fromkeys(repeated))}. Rename them, or keep the training order"
        )
    return np.array([position.get(label, -1) for label in wanted], np.intp)


def _is_range_beside_text(*both: Labels) -> bool:
    """A range may just be the default numbers, less a few that were sliced off."""
    is_range = any(isinstance(labels, pd.RangeIndex) for labels in both)
    return is_range and not all(map(_starts_with_a_number, both))


def _starts_with_a_number(labels: Labels) -> bool:
    return len(labels) > 0 and as_number(labels[:1].tolist()[0]) is not None


def has_names(labels: Labels, wanted: Labels) -> bool:
    """Whether all the wanted names are among labels that are not just numbers."""
    if labels is None or labels.dtype.kind == "i":
        return False
    offered, names = comparable(labels, wanted)
    return set(names) <= set(offered)
