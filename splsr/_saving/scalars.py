"""Single values that JSON has no type for: mostly labels, such as dates."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from splsr._saving.archive import PLAIN_KINDS


class Scalar(NamedTuple):
    """How to take a value apart into simpler ones, and put it together again."""

    cls: type
    parts: Callable[[Any], list[Any]]
    build: Callable[..., Any]


def _zone_name(zone: dt.tzinfo | None) -> str | dt.timedelta | None:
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


def _datetime(text: str, zone: str | dt.timedelta | None) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment if zone is None else moment.astimezone(_zone(zone))


def _timestamp(moment: np.datetime64, zone: str | dt.timedelta | None) -> pd.Timestamp:
    stamp = pd.Timestamp(moment)
    return stamp if zone is None else stamp.tz_localize(dt.UTC).tz_convert(_zone(zone))


def _numpy_parts(value: np.generic) -> list[Any]:
    array = np.asarray(value)
    if array.dtype.kind not in PLAIN_KINDS:
        raise TypeError(f"values of dtype {array.dtype} are not supported")
    return [array.dtype.str, array.tobytes().hex()]


def _numpy_scalar(dtype: str, hexadecimal: str) -> Any:
    if np.dtype(dtype).kind not in PLAIN_KINDS:
        raise ValueError(f"{dtype} values are not plain data")
    (value,) = np.frombuffer(bytes.fromhex(hexadecimal), dtype)
    return value


# The names are part of the file format. A class comes before those that it derives from.
SCALARS = {
    "numpy": Scalar(np.generic, _numpy_parts, _numpy_scalar),
    "float": Scalar(float, lambda x: [repr(x)], float),
    "complex": Scalar(complex, lambda x: [x.real, x.imag], complex),
    "decimal": Scalar(Decimal, lambda x: [str(x)], Decimal),
    "bytes": Scalar(bytes, lambda x: [x.hex()], bytes.fromhex),
    "NA": Scalar(type(pd.NA), lambda _: [], lambda: pd.NA),
    "NaT": Scalar(type(pd.NaT), lambda _: [], lambda: pd.NaT),
    "Timestamp": Scalar(pd.Timestamp, lambda x: [x.asm8, _zone_name(x.tzinfo)], _timestamp),
    "Timedelta": Scalar(pd.Timedelta, lambda x: [x.asm8], pd.Timedelta),
    "Period": Scalar(
        pd.Period, lambda x: [x.ordinal, x.freqstr], lambda n, freq: pd.Period(ordinal=n, freq=freq)
    ),
    "Interval": Scalar(pd.Interval, lambda x: [x.left, x.right, x.closed], pd.Interval),
    "datetime": Scalar(dt.datetime, lambda x: [x.isoformat(), _zone_name(x.tzinfo)], _datetime),
    "date": Scalar(dt.date, lambda x: [x.isoformat()], dt.date.fromisoformat),
    "time": Scalar(dt.time, lambda x: [x.isoformat()], dt.time.fromisoformat),
    "timedelta": Scalar(dt.timedelta, lambda x: [x.days, x.seconds, x.microseconds], dt.timedelta),
}
