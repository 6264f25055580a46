"""Python's containers as nested columns. All the members at one depth are converted together."""

import dataclasses
import itertools
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from . import _arrays, _chunks, _native
from ._chunks import Chunk, Group
from ._scalars import Objects

# A few containers that share their members can stand for a vast type.
_MOST_COLUMNS = 100_000
# A tuple's fields, or a dict's, each get a column of their own type. Past these numbers they share
# one, which is faster and gives the same hashes.
_MOST_FIELDS_APART = 32
_MOST_COLUMNS_APART = 2000


@dataclasses.dataclass
class Tally:
    columns: int = 0


class Reading(NamedTuple):
    """How to convert some objects, and how deep they stand."""

    convert: Callable[[Objects, "Reading"], Chunk]
    by_value: bool
    in_pandas: bool
    made: Tally
    depth: int = 0

    def deeper(self, levels: int = 1) -> Self:
        if self.depth + levels > _native.MAX_NESTING:
            raise ValueError(
                f"a value contains itself, or is nested more than {_native.MAX_NESTING} deep"
            )
        return self._replace(depth=self.depth + levels)

    def chunk_of(self, values: Objects) -> Chunk:
        self.made.columns += 1
        if self.made.columns > _MOST_COLUMNS:
            raise ValueError(f"the nested values have more than {_MOST_COLUMNS} different fields")
        return self.convert(values, self)


_Converter: TypeAlias = Callable[[Objects, Reading], Chunk]


def rows_by_label(labels: Iterable[Hashable]) -> dict[Any, list[int]]:
    rows: dict[Any, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    return rows


def _once_each(convert: _Converter) -> _Converter:
    """Converts a container once, however often it occurs. So x = [x, x] cannot double the work."""

    def converter(containers: Objects, reading: Reading) -> Chunk:
        if len(set(map(id, containers))) == len(containers):
            return convert(containers, reading)
        ids = np.fromiter(map(id, containers), np.uintp, len(containers))
        _, firsts, codes = np.unique(ids, return_index=True, return_inverse=True)
        return _chunks.of_codes(codes, convert([containers[i] for i in firsts.tolist()], reading))

    return converter


def _flattened(containers: Iterable[Iterable[Any]]) -> list[Any]:
    return list(itertools.chain.from_iterable(containers))


@_once_each
def lists(containers: Objects, reading: Reading) -> Chunk:
    elements = reading.deeper().chunk_of(_flattened(containers))
    return _chunks.of_lists(list(map(len, containers)), elements)


def label_array(array: _chunks.Array) -> tuple[Hashable, _chunks.Array]:
    """Arrays with one label can be joined without changing a value. "list" is for the rest."""
    if array.ndim == 0:
        raise TypeError("cannot hash an array of no dimensions inside a column; use its .item()")
    if isinstance(array, np.matrix):  # whose rows are matrices again
        array = np.asarray(array)
    dtype = array.dtype
    if array.ndim > 1 or dtype.kind == "O" or dtype.names is not None or not len(array):
        return "list", array
    return dtype.kind if dtype.kind in "SU" else dtype, array


@_once_each
def arrays(containers: Objects, reading: Reading) -> Chunk:
    """For NumPy arrays with one label."""
    if label_array(containers[0])[0] == "list":
        return lists(containers, reading)
    reading.deeper()
    all_plain = set(map(type, containers)) == {np.ndarray}
    join: Any = np.concatenate if all_plain else np.ma.concatenate
    elements = _arrays.chunk_of(join(containers), None, reading.by_value)
    return _chunks.of_lists(list(map(len, containers)), elements)


@_once_each
def structs(tuples: Objects, reading: Reading) -> Chunk:
    """For tuples of one length. Inside another value, a struct has the key of a list."""
    is_much = len(tuples[0]) > _MOST_FIELDS_APART or reading.made.columns > _MOST_COLUMNS_APART
    if reading.depth > 0 and is_much:
        return lists(tuples, reading)
    if reading.in_pandas and not tuples[0]:  # no row is empty, but pandas groups by () too
        return lists(tuples, reading)
    inside = reading.deeper()
    fields = [inside.chunk_of(field) for field in zip(*tuples, strict=True)]
    return _chunks.of_structs(len(tuples), None, fields)


def _dict_values(keys: Objects, values: Objects, reading: Reading) -> Chunk:
    """A record's fields may differ in type, so each key's values get a type of their own."""
    kinds = set(map(type, values)) - {type(None)}
    is_plain = len(kinds) <= 1 and kinds <= {str, bytes, int, float, bool}
    if is_plain or reading.made.columns + len(set(keys)) > _MOST_COLUMNS_APART:
        return reading.chunk_of(values)
    groups = []
    for key, rows in rows_by_label(keys).items():
        chunk = reading.chunk_of([values[row] for row in rows])
        noted = _chunks.of_codes(np.arange(len(rows)), chunk, dict_key=ascii(key))
        groups.append(Group(np.array(rows), noted))
    return _chunks.of_groups(len(values), groups)


@_once_each
def maps(dicts: Objects, reading: Reading) -> Chunk:
    inside = reading.deeper(2)  # an entry is a struct
    keys, values = _flattened(dicts), _flattened([each.values() for each in dicts])
    key_chunk = inside.chunk_of(keys)
    return _chunks.of_maps(list(map(len, dicts)), key_chunk, _dict_values(keys, values, inside))
