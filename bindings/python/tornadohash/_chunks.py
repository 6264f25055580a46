"""Arrow arrays, the one form in which data reaches the library."""

import struct
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from . import _native

Array: TypeAlias = npt.NDArray[Any]
Nulls: TypeAlias = npt.NDArray[np.bool_] | None

# Keys of an Arrow type's metadata. The first names a type that Arrow has no format for, and the
# second says under which key of their dicts some values stood. Only _types.py reads them.
TYPE_NAME = "tornadohash:type"
DICT_KEY = "tornadohash:key"
# The library hashes a union with this metadata as the chosen value itself.
VARIANT = "ARROW:extension:name", "tornadohash.variant"

_MOST_UNION_CHILDREN = 128
# By how a format starts. Any other array has two buffers.
_BUFFER_COUNTS = {
    (b"n", b"+r"): 0,
    (b"+s", b"+w", b"+us"): 1,
    (b"u", b"U", b"z", b"Z", b"v", b"+v"): 3,
}
_NUMBER_FORMATS = {
    **{("i", 1 << i): letter for i, letter in enumerate("csil")},
    **{("u", 1 << i): letter for i, letter in enumerate("CSIL")},
    **{("f", 2 << i): letter for i, letter in enumerate("efg")},
}


class Chunk(NamedTuple):
    """Two capsules of Arrow's PyCapsule interface, and which of the array's rows are meant.

    Only a whole array, from row 0, can be a part of another.
    """

    schema: object
    array: object
    length: int
    start: int = 0


class Group(NamedTuple):
    """The values of one type among others, and the rows at which they stand."""

    rows: Array
    chunk: Chunk


def _metadata(pair: tuple[str, str]) -> bytes:
    texts = [text.encode() for text in pair]
    return struct.pack("i", 1) + b"".join(struct.pack("i", len(text)) + text for text in texts)


def _validity(nulls: Nulls) -> Array | None:
    if nulls is None or not nulls.any():
        return None
    return ~np.packbits(nulls, bitorder="little")


def _assembled(
    arrow_format: str,
    length: int,
    buffers: tuple[object, ...],
    children: Sequence[Chunk] = (),
    dictionary: Chunk | None = None,
    note: tuple[str, str] | None = None,
) -> Chunk:
    schemas, arrays, *_ = zip(*children, strict=True) if children else ((), ())
    return Chunk(
        _native.make_schema(
            arrow_format, note and _metadata(note), schemas, dictionary and dictionary.schema
        ),
        _native.make_array(length, buffers, arrays, dictionary and dictionary.array),
        length,
    )


def of_buffers(
    arrow_format: str, length: int, nulls: Nulls, *buffers: object, type_name: str = ""
) -> Chunk:
    note = (TYPE_NAME, type_name) if type_name else None
    return _assembled(arrow_format, length, (_validity(nulls), *buffers), note=note)


def of_nulls(length: int) -> Chunk:
    return _assembled("n", length, ())


def of_numbers(
    numbers: Array, nulls: Nulls = None, arrow_format: str = "", type_name: str = ""
) -> Chunk:
    """Booleans, integers or floats. Only strided or byte-swapped numbers are copied."""
    dtype = numbers.dtype
    if dtype.kind == "b":
        return of_buffers("b", len(numbers), nulls, np.packbits(numbers, bitorder="little"))
    native = np.ascontiguousarray(numbers, None if dtype.isnative else dtype.newbyteorder("="))
    arrow_format = arrow_format or _NUMBER_FORMATS[dtype.kind, dtype.itemsize]
    return of_buffers(arrow_format, len(native), nulls, native, type_name=type_name)


def of_256_bit_integers(length: int, data: bytes) -> Chunk:
    """Arrow has them only as decimals, which by value are hashed in another way."""
    note = "ARROW:extension:name", "tornadohash.int256"
    return _assembled("w:32", length, (None, data), note=note)


def null_markers() -> tuple[object, ...]:
    """The objects that stand for NULL. Those of a library that is not loaded cannot occur."""
    places = ("pandas", "NA"), ("pandas", "NaT"), ("numpy.ma", "masked")
    return None, *[getattr(sys.modules.get(module), name, None) for module, name in places]


def of_strings(objects: Array, nulls: Nulls = None, nan_is_null: bool = False) -> Chunk | None:
    """An object array of str, bytes and NULLs. None if it holds anything else."""
    count = len(objects)
    offsets, missing = np.empty(count + 1, np.int64), np.zeros(count, np.bool_)
    packed = _native.pack_strings(objects, null_markers(), nan_is_null, offsets, missing)
    if packed is None:
        return None
    if missing.all():  # nothing says that they are strings
        return of_nulls(count)
    data, arrow_format = packed
    return of_buffers(arrow_format, count, either(nulls, missing), offsets, data)


def of_codes(codes: Array, dictionary: Chunk, dict_key: str = "") -> Chunk:
    """Signed indices into `dictionary`, where a negative one is NULL."""
    codes = np.ascontiguousarray(codes)
    return _assembled(
        _NUMBER_FORMATS["i", codes.itemsize],
        len(codes),
        (_validity(codes < 0), codes),
        dictionary=dictionary,
        note=(DICT_KEY, dict_key) if dict_key else None,
    )


def offsets_of(sizes: Array | list[int]) -> Array:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def of_lists(sizes: list[int], elements: Chunk) -> Chunk:
    return _assembled("+L", len(sizes), (None, offsets_of(sizes)), [elements])


def of_structs(length: int, nulls: Nulls, fields: Sequence[Chunk]) -> Chunk:
    return _assembled("+s", length, (_validity(nulls),), fields)


def _int32(positions: Array) -> Array:
    if positions.max(initial=0) >= 2**31:
        raise ValueError("dicts or mixed values hold 2**31 items or more; hash them in parts")
    return positions.astype(np.int32)


def of_maps(sizes: list[int], keys: Chunk, values: Chunk) -> Chunk:
    entries = of_structs(keys.length, None, [keys, values])
    return _assembled("+m", len(sizes), (None, _int32(offsets_of(sizes))), [entries])


def _places(length: int, groups: Sequence[Group]) -> tuple[Array, Array]:
    """For each row, its group and its place in that. Both are -1 for a row in none."""
    choices, places = np.full(length, -1), np.full(length, -1)
    for choice, (rows, _) in enumerate(groups):
        choices[rows], places[rows] = choice, np.arange(len(rows))
    return choices, places


def _as_one(groups: Sequence[Group]) -> Group:
    """One group in which each value keeps its own type."""
    while len(groups) > _MOST_UNION_CHILDREN:
        starts = range(0, len(groups), _MOST_UNION_CHILDREN)
        groups = [_as_one(groups[start : start + _MOST_UNION_CHILDREN]) for start in starts]
    if len(groups) == 1:
        return groups[0]
    sizes = [len(group.rows) for group in groups]
    choices = np.repeat(np.arange(len(groups), dtype=np.int8), sizes)
    places = _int32(np.concatenate([np.arange(size) for size in sizes]))
    arrow_format = "+ud:" + ",".join(map(str, range(len(groups))))
    children = [group.chunk for group in groups]
    union = _assembled(arrow_format, len(choices), (choices, places), children, note=VARIANT)
    return Group(np.concatenate([group.rows for group in groups]), union)


def of_groups(length: int, groups: Sequence[Group]) -> Chunk:
    """Puts each group's values at its rows, which rise. The other rows are NULL."""
    if not groups:
        return of_nulls(length)
    if len(groups) == 1 and len(groups[0].rows) == length:
        return groups[0].chunk
    whole = _as_one(groups)
    return of_codes(_places(length, [whole])[1], whole.chunk)


def runs_of_groups(length: int, groups: Sequence[Group]) -> list[Chunk]:
    """The same, as a chunk for each run of rows from one group."""
    choices, places = _places(length, groups)
    chunks = [*[group.chunk for group in groups], of_nulls(length)]
    starts = [0, *(np.flatnonzero(np.diff(choices)) + 1).tolist()]
    return [
        chunks[choices[start]]._replace(length=end - start, start=max(int(places[start]), 0))
        for start, end in zip(starts, [*starts[1:], length], strict=True)
    ]


def of_arrow_array(source: Any) -> Chunk:
    schema, array = source.__arrow_c_array__()
    return Chunk(schema, array, _native.array_length(array))


def _empty_array(described: Any) -> object:
    arrow_format, _, children, dictionary = described
    counts = (count for start, count in _BUFFER_COUNTS.items() if arrow_format.startswith(start))
    buffers = (None,) * next(counts, 2)
    arrays = tuple(map(_empty_array, children))
    return _native.make_array(0, buffers, arrays, dictionary and _empty_array(dictionary))


def of_arrow_stream(source: Any) -> Iterator[Chunk]:
    stream = source.__arrow_c_stream__()
    schema = _native.stream_schema(stream)
    array = _native.stream_next(stream)
    if array is None:  # its types still count
        yield Chunk(schema, _empty_array(_native.describe_schema(schema)), 0)
    while array is not None:
        yield Chunk(schema, array, _native.array_length(array))
        array = _native.stream_next(stream)


def either(first: Nulls, second: Nulls) -> Nulls:
    if first is None:
        return second
    return first if second is None else first | second
