"""Single values that JSON has no type for: mostly labels, such as dates."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from splsr._saving.archive import is_plain


class Scalar(NamedTuple):
    """How to take a value apart into simpler ones, and put it together again."""

    cls: type
    parts: Callable[[Any], list[Any]]
    build: Callable[..., Any]
    # The only types of part that `build` is given. With others it may parse or count for hours.
    types: tuple[Any, ...]


_Zone = str | dt.timedelta | None
_End = int | float | np.number | pd.Timestamp | pd.Timedelta
_LARGEST_EXPONENT = 999
_LONG_MULTIPLE = re.compile(r"\d{5}")


def _decimal_text(value: Decimal) -> str:
    """Eight characters can stand for a number that takes minutes to turn into an integer."""
    _, digits, exponent = value.as_tuple()
    if len(digits) + (abs(exponent) if isinstance(exponent, int) else 0) > _LARGEST_EXPONENT:
        raise TypeError(f"decimals of over {_LARGEST_EXPONENT} digits are not supported")
    return str(value)


def is_quick_frequency(name: str) -> bool:
    """Whether pandas can step by it at once: it counts out business days one by one."""
    return isinstance(to_offset(name), pd.offsets.Tick) or not _LONG_MULTIPLE.search(name)


def _zone_name(zone: dt.tzinfo | None) -> _Zone:
    """A time zone's name, or else its fixed offset."""
    if zone is None:
        return None
    if isinstance(name := getattr(zone, "key", None) or getattr(zone, "zone", None), str):
        return name
    if (offset := zone.utcoffset(None)) is None:
        raise TypeError(f"the time zone {zone} has no name; convert it to a zoneinfo.ZoneInfo")
    return offset


def _zone(name: str | dt.timedelta) -> dt.tzinfo:
    return ZoneInfo(name) if isinstance(name, str) else dt.timezone(name)


def _datetime(text: str, zone: _Zone) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment if zone is None else moment.astimezone(_zone(zone))


def _timestamp(moment: np.datetime64, zone: _Zone) -> pd.Timestamp:
    stamp = pd.Timestamp(moment)
    return stamp if zone is None else stamp.tz_localize(dt.UTC).tz_convert(_zone(zone))


def _numpy_parts(value: np.generic) -> list[Any]:
    array = np.asarray(value)
    if not is_plain(array.dtype):
        raise TypeError(f"values of dtype {array.dtype} are not supported")
    return [array.dtype.str, array.tobytes().hex()]


def _numpy_scalar(dtype: str, hexadecimal: str) -> Any:
    if not is_plain(np.dtype(dtype)):
        raise ValueError(f"{dtype} values are not plain data")
    (value,) = np.frombuffer(bytes.fromhex(hexadecimal), dtype)
    return value


# The names are part of the file format. A class comes before those that it derives from.
SCALARS = {
    "numpy": Scalar(np.generic, _numpy_parts, _numpy_scalar, (str, str)),
    "float": Scalar(float, lambda x: [repr(x)], float, (str,)),
    "complex": Scalar(complex, lambda x: [x.real, x.imag], complex, (float, float)),
    "decimal": Scalar(
        Decimal,
        lambda x: [_decimal_text(x)],
        lambda text: Decimal(_decimal_text(Decimal(text))),
        (str,),
    ),
    "bytes": Scalar(bytes, lambda x: [x.hex()], bytes.fromhex, (str,)),
    "NA": Scalar(type(pd.NA), lambda _: [], lambda: pd.NA, ()),
    "NaT": Scalar(type(pd.NaT), lambda _: [], lambda: pd.NaT, ()),
    "Timestamp": Scalar(
        pd.Timestamp, lambda x: [x.asm8, _zone_name(x.tzinfo)], _timestamp, (np.datetime64, _Zone)
    ),
    "Timedelta": Scalar(pd.Timedelta, lambda x: [x.asm8], pd.Timedelta, (np.timedelta64,)),
    "Period": Scalar(
        pd.Period,
        lambda x: [x.ordinal, x.freqstr],
        lambda n, freq: pd.Period(ordinal=n, freq=freq),
        (int, str),
    ),
    "Interval": Scalar(
        pd.Interval, lambda x: [x.left, x.right, x.closed], pd.Interval, (_End, _End, str)
    ),
    "datetime": Scalar(
        dt.datetime, lambda x: [x.isoformat(), _zone_name(x.tzinfo)], _datetime, (str, _Zone)
    ),
    "date": Scalar(dt.date, lambda x: [x.isoformat()], dt.date.fromisoformat, (str,)),
    "time": Scalar(dt.time, lambda x: [x.isoformat()], dt.time.fromisoformat, (str,)),
    "timedelta": Scalar(
        dt.timedelta, lambda x: [x.days, x.seconds, x.microseconds], dt.timedelta, (int, int, int)
    ),
}
