"""The Arrow arrays that Groups exports, as NumPy arrays. This needs no Arrow library."""

import ctypes
import datetime
import decimal
import itertools
import re
import sys
from typing import Any, NamedTuple, Self

import numpy as np

from . import _native
from ._chunks import _NUMBER_FORMATS, Array
from ._scalars import object_array

_DTYPES = {
    **{letter: f"{kind}{size}" for (kind, size), letter in _NUMBER_FORMATS.items()},
    **{"tiM": "i4", "tiD": "i4,i4", "tin": "i4,i4,i8"},
}
_UNITS = {"D": "D", "s": "s", "m": "ms", "u": "us", "n": "ns"}


class _Exported(NamedTuple):
    """An array without an offset or an encoding."""

    format: str
    metadata: bytes
    length: int
    addresses: tuple[int, ...]
    children: list[Any]

    @classmethod
    def of(cls, description: Any, layout: Any) -> Self:
        children = [cls.of(*pair) for pair in zip(description[2], layout[2], strict=True)]
        return cls(description[0].decode(), description[1], layout[0], layout[1], children)

    def buffer(self, index: int, dtype: str, count: int) -> Array:
        memory = ctypes.c_char * (count * np.dtype(dtype).itemsize)
        return np.frombuffer(memoryview(memory.from_address(self.addresses[index])), dtype).copy()

    def bits(self, index: int) -> Array:
        packed = self.buffer(index, "u1", (self.length + 7) // 8)
        return np.unpackbits(packed, count=self.length, bitorder="little").view(np.bool_)

    def bounds(self, width: int | None = None) -> list[int]:
        """Where each string or list starts, and where the last ends."""
        if width is None and "w:" in self.format:
            width = int(self.format.partition(":")[2])
        if width is not None:
            return [row * width for row in range(self.length + 1)]
        dtype = "i8" if self.format[-1].isupper() else "i4"
        return list(self.buffer(1, dtype, self.length + 1).tolist())

    def strings(self, width: int | None = None) -> list[bytes]:
        bounds = self.bounds(width)
        data = self.buffer(len(self.addresses) - 1, "u1", bounds[-1]).tobytes()
        return [data[start:end] for start, end in itertools.pairwise(bounds)]


def objects_of(array: Array) -> list[Any]:
    """NumPy's tolist would make an int of a time in nanoseconds or in months."""
    unit = np.datetime_data(array.dtype)[0] if array.dtype.kind in "mM" else None
    return list(array if unit in ("ns", "ps", "fs", "as", "M", "Y") else array.tolist())


def _big_numbers(keys: _Exported) -> list[Any]:
    _, scale, bits, *_ = [*keys.format.split(","), "128"] if "," in keys.format else (0, 0, 128)
    signed = keys.format != "_plu128"
    numbers = [
        int.from_bytes(each, sys.byteorder, signed=signed) for each in keys.strings(int(bits) // 8)
    ]
    return numbers if int(scale) == 0 else [decimal.Decimal(f"{n}E{-int(scale)}") for n in numbers]


def _times(keys: _Exported) -> Array:
    is_narrow = keys.format in ("tdD", "tts", "ttm")
    counts = keys.buffer(1, "i4" if is_narrow else "i8", keys.length).astype(np.int64)
    times = counts.view(f"{'M' if keys.format[1] in 'ds' else 'm'}8[{_UNITS[keys.format[2]]}]")
    if keys.format in ("tts", "ttm", "ttu"):
        return object_array([(datetime.datetime.min + each).time() for each in times.tolist()])
    return times


def _nested(keys: _Exported) -> list[Any]:
    children = [objects_of(_values(child)) for child in keys.children]
    if keys.format == "+s":
        return list(zip(*children, strict=True)) if children else [()] * keys.length
    if keys.format.startswith("+u"):
        by_code = dict(zip(map(int, keys.format[4:].split(",")), children, strict=True))
        codes = keys.buffer(0, "i1", keys.length).tolist()
        rows = keys.buffer(1, "i4", keys.length) if keys.format[2] == "d" else range(keys.length)
        return [by_code[code][row] for code, row in zip(codes, rows, strict=True)]
    lists = [children[0][start:end] for start, end in itertools.pairwise(keys.bounds())]
    return list(map(_as_dict, lists)) if keys.format == "+m" else lists


def _as_dict(entries: list[Any]) -> Any:
    """Or the entries themselves, if a dict cannot hold them all."""
    try:
        as_dict = dict(entries)
    except TypeError:
        return entries
    return as_dict if len(as_dict) == len(entries) else entries


def _ignoring_nulls(keys: _Exported) -> Array:
    if keys.format == "b":
        return keys.bits(1)
    if keys.format in _DTYPES:
        numbers = keys.buffer(1, _DTYPES[keys.format], keys.length)
        noted = re.search(rb"(datetime|timedelta)64\[\w+\]", keys.metadata)
        return numbers.view(noted[0].decode()) if noted and keys.format == "l" else numbers
    if keys.format[0] == "t":
        return _times(keys)
    if keys.format[0] in "d_":
        return object_array(_big_numbers(keys))
    if keys.format[0] == "+":
        return object_array(_nested(keys))
    strings = keys.strings()
    return object_array([each.decode() for each in strings] if keys.format in "uU" else strings)


def _values(keys: _Exported) -> Array:
    if keys.format == "n":
        return np.full(keys.length, None)
    values = _ignoring_nulls(keys)
    if keys.addresses[0] and not keys.format.startswith("+u"):
        values = object_array(objects_of(values))
        values[~keys.bits(0)] = None
    return values


def to_numpy(schema: object, array: object) -> Array:
    """For the capsules of `export_keys`."""
    return _values(_Exported.of(_native.describe_schema(schema), _native.layout_of_keys(array)))
