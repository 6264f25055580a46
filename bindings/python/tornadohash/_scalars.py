"""Python's numbers, strings and times as columns."""

import datetime
import decimal
import sys
import uuid
from collections.abc import Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from . import _arrays, _chunks
from ._chunks import Chunk, Group

Objects: TypeAlias = Sequence[Any]

TIME_TYPES = datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64

_EPOCH = datetime.datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=datetime.UTC)
_MICROSECOND = datetime.timedelta(microseconds=1)
_NOT_A_TIME = -(2**63)
_MAX_DIGITS = 77  # of a number that fits 256 bits
_MAX_SCALE = 32767  # that the library converts by value
_ZONED = " with a time zone"
_SCALE = "Decimal of scale "
_MONTH_DAY_NANO = np.dtype([("months", np.int32), ("days", np.int32), ("nanoseconds", np.int64)])
# What each keyword of a pandas.DateOffset adds to months, days or nanoseconds.
_OFFSET_PARTS = {
    **{"years": (0, 12), "months": (0, 1), "weeks": (1, 7), "days": (1, 1)},
    **{"hours": (2, 3600 * 10**9), "minutes": (2, 60 * 10**9), "seconds": (2, 10**9)},
    **{"milliseconds": (2, 10**6), "microseconds": (2, 1000), "nanoseconds": (2, 1)},
}


def object_array(values: Objects) -> _chunks.Array:
    """Unlike numpy.array, this never looks inside a value."""
    return np.fromiter(values, object, len(values))


def _in_256_bits(numbers: Objects, byteorder: Any) -> bytes:
    try:
        return b"".join([number.to_bytes(32, byteorder, signed=True) for number in numbers])
    except OverflowError:
        raise ValueError("cannot hash a number that needs more than 256 bits") from None


def _unscaled(numbers: Objects, scale: int, type_name: str = "") -> Chunk:
    """Whole numbers by the rule for decimals and 128-bit integers."""
    largest = max(-min(numbers), max(numbers))
    if largest < 10**18:
        return _chunks.of_numbers(np.array(numbers, np.int64), None, f"d:18,{scale},64", type_name)
    if largest < 10**38:
        data = b"".join([number.to_bytes(16, sys.byteorder, signed=True) for number in numbers])
        return _chunks.of_buffers(f"d:38,{scale}", len(numbers), None, data, type_name=type_name)
    data = _in_256_bits(numbers, sys.byteorder)
    return _chunks.of_buffers(f"d:76,{scale},256", len(numbers), None, data, type_name=type_name)


def _big_integers_by_value(numbers: list[int]) -> Chunk:
    """Past 128 bits a decimal would be hashed as its text, but an integer keeps its key."""
    fits = np.array([-(2**127) <= number < 2**127 for number in numbers])
    groups = []
    if len(rows := np.flatnonzero(fits)):
        groups.append(Group(rows, _unscaled([numbers[row] for row in rows], 0)))
    if len(rows := np.flatnonzero(~fits)):
        data = _in_256_bits([numbers[row] for row in rows], sys.byteorder)
        groups.append(Group(rows, _chunks.of_256_bit_integers(len(rows), data)))
    return _chunks.of_groups(len(numbers), groups)


def _big_integers(numbers: list[int]) -> Chunk:
    """What fits only a uint64 hashes as one, so that array.tolist() agrees with the array."""
    is_unsigned = np.array([2**63 <= number < 2**64 for number in numbers])
    rows = np.flatnonzero(~is_unsigned)
    groups = [Group(rows, _unscaled([numbers[row] for row in rows], 0, "int"))]
    if len(rows := np.flatnonzero(is_unsigned)):
        unsigned = np.array([numbers[row] for row in rows], np.uint64)
        groups.append(Group(rows, _chunks.of_numbers(unsigned)))
    return _chunks.of_groups(len(numbers), groups)


def integers(values: Objects, by_value: bool) -> Chunk:
    if all(type(value) in (bool, np.bool_) for value in values):
        return _chunks.of_numbers(np.array(values, np.bool_))
    try:
        return _chunks.of_numbers(np.fromiter(values, np.int64, len(values)))
    except OverflowError:
        numbers = [int(value) for value in values]
    if min(numbers) >= 0 and max(numbers) < 2**64:
        return _chunks.of_numbers(np.array(numbers, np.uint64))
    if by_value:
        return _big_integers_by_value(numbers)
    return _big_integers(numbers)


def floats(values: Objects) -> Chunk:
    with np.errstate(invalid="ignore"):  # widening a signalling NaN
        return _chunks.of_numbers(np.fromiter(values, np.float64, len(values)))


def _as_string(value: Any) -> str | bytes:
    if isinstance(value, str):
        return value
    return value.bytes if isinstance(value, uuid.UUID) else bytes(value)


def strings(values: Objects) -> Chunk:
    packed = _chunks.of_strings(object_array(values))
    return packed or cast(Chunk, _chunks.of_strings(object_array(list(map(_as_string, values)))))


def count_decimal(value: decimal.Decimal) -> tuple[str, int]:
    """The name of the value's type, and the count that a column of that type stores."""
    sign, digits, exponent = value.as_tuple()
    if not isinstance(exponent, int):
        raise ValueError(f"cannot hash {value!r}: it is not finite")
    zeros = max(exponent, 0)
    if value and len(digits) + zeros > _MAX_DIGITS:
        raise ValueError(f"cannot hash a Decimal of more than {_MAX_DIGITS} digits")
    return f"{_SCALE}{zeros - exponent}", int(decimal.Decimal((sign, digits, zeros)))


def decimals(counts: Objects, type_name: str, by_value: bool) -> Chunk:
    scale = int(type_name.removeprefix(_SCALE))
    if by_value and scale > _MAX_SCALE:
        raise ValueError(f"cannot hash a Decimal of more than {_MAX_SCALE} places by value")
    return _unscaled(counts, min(scale, _MAX_SCALE))


def count_time(value: Any) -> tuple[str | None, int]:
    """Like count_decimal. NaT has no type."""
    zone = "" if getattr(value, "tzinfo", None) is None else _ZONED
    if hasattr(value, "to_numpy"):  # pandas' subclasses carry a unit
        value = value.to_numpy()
    if isinstance(value, np.datetime64 | np.timedelta64):
        count = int(value.astype(np.int64))
        return None if count == _NOT_A_TIME else f"{value.dtype}{zone}", count
    if isinstance(value, datetime.datetime):
        epoch = _EPOCH if value.utcoffset() is None else _UTC_EPOCH
        return f"datetime64[us]{zone}", (value - epoch) // _MICROSECOND
    if isinstance(value, datetime.date):
        return "datetime64[D]", value.toordinal() - _EPOCH.toordinal()
    if isinstance(value, datetime.time):
        if zone:
            raise TypeError("cannot hash a time with a time zone")
        return "time", (datetime.datetime.combine(_EPOCH, value) - _EPOCH) // _MICROSECOND
    return "timedelta64[us]", value // _MICROSECOND


def times(counts: Objects, type_name: str, by_value: bool) -> Chunk:
    if type_name == "time":
        return _chunks.of_numbers(np.array(counts, np.int64), None, "ttu")
    if min(counts) <= _NOT_A_TIME or max(counts) >= 2**63:
        # A vast timedelta, whose microseconds are its key either way.
        return _unscaled(counts, 0, type_name)
    array = np.array(counts, np.int64).view(type_name.removesuffix(_ZONED))
    return _arrays.chunk_of(array, None, by_value)


def period_type(period_or_array: Any) -> str:
    return f"period[{period_or_array.freqstr}]"


def _month_day_nano(value: Any) -> tuple[int, ...]:
    if isinstance(value, tuple):
        return tuple(value)
    parts = [0, 0, 0]
    for keyword, amount in (value.kwds or {"days": 1}).items():
        if keyword not in _OFFSET_PARTS or amount != int(amount) or value.normalize:
            raise ValueError(f"cannot hash {value!r}: it is not a length in whole units")
        index, factor = _OFFSET_PARTS[keyword]
        parts[index] += value.n * int(amount) * factor
    return tuple(parts)


def intervals(values: Objects) -> Chunk:
    """For pyarrow's MonthDayNano, and pandas' DateOffset, which is what pyarrow makes of it."""
    try:
        array = np.array([_month_day_nano(value) for value in values], _MONTH_DAY_NANO)
    except OverflowError:
        raise ValueError("an interval's months, days or nanoseconds are out of range") from None
    return _chunks.of_buffers("tin", len(array), None, array)
