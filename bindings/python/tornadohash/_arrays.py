"""NumPy arrays of numbers, times and strings as columns."""

import math
from typing import cast

import numpy as np

from . import _chunks
from ._chunks import Array, Chunk, Nulls

_ARROW_UNITS = {"s": "s", "ms": "m", "us": "u", "ns": "n"}
_SECOND = 10**18
# The length of each of NumPy's units in the least of them. The format's month has 30 days.
_ATTOSECONDS = {
    **{unit: days * 86400 * _SECOND for unit, days in zip("YMWD", (360, 30, 7, 1), strict=True)},
    **{"h": 3600 * _SECOND, "m": 60 * _SECOND},
    **{
        unit: _SECOND // 1000**i for i, unit in enumerate(["s", "ms", "us", "ns", "ps", "fs", "as"])
    },
}


def _characters(strings: Array, character: type[np.generic]) -> Array:
    """Fixed-width strings as a matrix with a row for each."""
    width = strings.itemsize // np.dtype(character).itemsize
    native = np.ascontiguousarray(strings, strings.dtype.newbyteorder("="))
    return np.ndarray((len(strings), width), character, native)


def _unpadded(characters: Array, sizes: Array, nulls: Nulls) -> Chunk:
    data = characters[np.arange(characters.shape[1]) < sizes[:, np.newaxis]]
    offsets = _chunks.offsets_of(sizes)
    arrow_format = "Z" if data.itemsize == 1 else "U"
    data = data.astype(np.uint8, copy=False)
    return _chunks.of_buffers(arrow_format, len(sizes), nulls, offsets, data)


def _texts(array: Array, nulls: Nulls) -> Chunk:
    objects = array.astype(object)
    if hasattr(array.dtype, "na_object"):
        nulls = _chunks.either(nulls, np.array([type(text) is not str for text in objects], bool))
    if nulls is not None:
        objects[nulls] = None
    return cast(Chunk, _chunks.of_strings(objects))


def _counts(times: Array) -> Array:
    return times.view(np.dtype(np.int64).newbyteorder(times.dtype.byteorder))


def _in_arrow_unit(times: Array, nulls: Array) -> tuple[Array, str]:
    """The same times as counts of a unit that the library can convert by value."""
    if times.dtype.kind == "M" and np.datetime_data(times.dtype)[0] in "YM":
        times = times.astype("M8[D]")  # by the calendar
    own_unit, multiple = np.datetime_data(times.dtype)
    tick, counts = _ATTOSECONDS[own_unit] * multiple, np.where(nulls, 0, _counts(times))
    unit = next((unit for unit in _ARROW_UNITS if tick % _ATTOSECONDS[unit] == 0), "ns")
    common = math.gcd(tick, _ATTOSECONDS[unit])
    factor, divisor = tick // common, _ATTOSECONDS[unit] // common
    if (counts % divisor).any() or int(abs(counts).max(initial=0)) // divisor * factor >= 2**63:
        raise ValueError(f"by value, each {times.dtype} must be a 64-bit count of {unit}")
    return counts // divisor * factor, unit


def _times(times: Array, nulls: Nulls, by_value: bool) -> Chunk:
    missing = np.isnat(times) if nulls is None else np.isnat(times) | nulls
    counts, (unit, multiple) = _counts(times), np.datetime_data(times.dtype)
    is_date = times.dtype.kind == "M" and (unit, multiple) == ("D", 1)
    if is_date and (missing | (counts.astype(np.int32) == counts)).all():
        return _chunks.of_numbers(counts.astype(np.int32), missing, "tdD")
    if unit not in _ARROW_UNITS or multiple != 1:
        if not by_value or unit == "generic":
            return _chunks.of_numbers(counts, missing, type_name=times.dtype.name)
        counts, unit = _in_arrow_unit(times, missing)
    letter = _ARROW_UNITS[unit]
    arrow_format = f"ts{letter}:" if times.dtype.kind == "M" else f"tD{letter}"
    return _chunks.of_numbers(counts, missing, arrow_format)


def unmasked(array: Array, nulls: Nulls) -> tuple[Array, Nulls]:
    """A plain array in place of a subclass, and the NULLs with those that a mask adds."""
    if type(array) is not np.ndarray and isinstance(array, np.ma.MaskedArray):
        nulls = _chunks.either(nulls, np.ma.getmaskarray(array))
    return np.asarray(array), nulls


def chunk_of(array: Array, nulls: Nulls = None, by_value: bool = False) -> Chunk:
    """For an array of one dimension whose elements are not objects or records."""
    array, nulls = unmasked(array, nulls)
    dtype = array.dtype
    if dtype.kind in "biu" or dtype.char in "efd":
        return _chunks.of_numbers(array, nulls)
    if dtype.kind in "mM":
        return _times(array, nulls, by_value)
    if dtype.kind in "SU":
        characters = _characters(array, np.uint8 if dtype.kind == "S" else np.uint32)
        if dtype.kind == "S" or characters.max(initial=0) < 128:
            return _unpadded(characters, np.strings.str_len(array), nulls)
    if dtype.kind in "UT":
        return _texts(array, nulls)
    if dtype.type is np.void:
        data = _characters(array, np.uint8)
        return _chunks.of_buffers(f"w:{dtype.itemsize}", len(array), nulls, data)
    advice = "; pass its .real and .imag to hash_rows" if dtype.kind == "c" else ""
    raise TypeError(f"cannot hash an array of dtype {dtype}{advice}")
