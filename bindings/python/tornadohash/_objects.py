"""Python objects as a column. A value's key never depends on its neighbours."""

import decimal
import enum
import functools
import itertools
import sys
import uuid
from collections.abc import Callable, Hashable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from . import _arrays, _chunks, _nested, _scalars, _types
from ._chunks import Array, Chunk, Group, Nulls
from ._nested import Reading
from ._scalars import Objects

_BY_VALUE = "or wrap them in tornadohash.by_value"


class _Family(NamedTuple):
    """Python types whose values can share a column, or one column for each label."""

    name: str
    convert: Callable[[Objects, Any, Reading], Chunk]  # of the values with one label
    # Gives a value's label, or None if it is NULL, and what `convert` gets in the value's place.
    label: Callable[[Any], tuple[Hashable, Any]] | None = None


class _Kind(NamedTuple):
    """The values of one family and label."""

    family: _Family
    label: Hashable
    rows: Array
    values: Objects


def _label_record(record: Any) -> tuple[int, tuple[Any, ...]]:
    if record.dtype.names is None:
        raise TypeError("cannot hash a value of type void; use its .tobytes()")
    return len(record), tuple(record)


def _structs(label: Callable[[Any], tuple[Hashable, Any]]) -> _Family:
    return _Family("struct", lambda values, _, reading: _nested.structs(values, reading), label)


_INTEGERS = _Family("int", lambda values, _, reading: _scalars.integers(values, reading.by_value))
_FLOATS = _Family("float", lambda values, *_: _scalars.floats(values))
_STRINGS = _Family("string", lambda values, *_: _scalars.strings(values))
_INTERVALS = _Family("interval", lambda values, *_: _scalars.intervals(values))
_DECIMALS = _Family(
    "decimal",
    lambda counts, name, reading: _scalars.decimals(counts, name, reading.by_value),
    _scalars.count_decimal,
)
_TIMES = _Family(
    "time",
    lambda counts, name, reading: _scalars.times(counts, name, reading.by_value),
    _scalars.count_time,
)
_PERIODS = _Family(
    "period",
    lambda ordinals, name, _: _chunks.of_numbers(np.array(ordinals, np.int64), type_name=name),
    lambda period: (_scalars.period_type(period), period.ordinal),
)
_LISTS = _Family("list", lambda values, _, reading: _nested.lists(values, reading))
_ARRAYS = _Family(
    "list", lambda values, _, reading: _nested.arrays(values, reading), _nested.label_array
)
_MAPS = _Family("map", lambda values, _, reading: _nested.maps(values, reading))
_COMPLEX = _structs(lambda number: (2, (number.real, number.imag)))

_FAMILIES: tuple[tuple[tuple[type, ...], _Family], ...] = (
    (_scalars.TIME_TYPES, _TIMES),  # first, because NumPy counts timedelta64 among its integers
    ((int, np.integer, np.bool_), _INTEGERS),
    ((float, np.float32, np.float16), _FLOATS),
    ((decimal.Decimal,), _DECIMALS),
    ((str, bytes, bytearray, memoryview, uuid.UUID), _STRINGS),
    ((list,), _LISTS),
    ((np.ndarray,), _ARRAYS),
    ((tuple,), _structs(lambda fields: (len(fields), fields))),
    ((np.void,), _structs(_label_record)),
    ((Mapping,), _MAPS),
)
# The types of libraries that need not be installed.
_FOREIGN_FAMILIES = (
    ("pandas", "Period", _PERIODS),
    ("pandas", "Interval", _structs(lambda interval: (2, (interval.left, interval.right)))),
    ("pandas", "DateOffset", _INTERVALS),
    ("pyarrow", "MonthDayNano", _INTERVALS),
)

# What to do with a value that has no family, by an attribute of its type.
_ADVICE = (
    ("as_py", "use its .as_py(), or pass the Arrow array itself"),
    ("columns", "join the tables into one, or pass each in a call of its own"),
    ("__iter__", "make it a list or a tuple"),
)
_ANY_OBJECT = "map it to a string, a number or a tuple of those"


@functools.lru_cache(256)
def _family_of(kind: type, in_pandas: bool) -> _Family:
    for module, name, family in _FOREIGN_FAMILIES:
        if kind is getattr(sys.modules.get(module), name, None):
            return family
    for types, family in _FAMILIES:
        if issubclass(kind, types):
            return family
    if in_pandas and issubclass(kind, complex | np.complex64):
        return _COMPLEX
    if issubclass(kind, Set):
        raise TypeError(
            f"cannot hash a {kind.__name__}: its members have no order, and the format has no key "
            "for that; use sorted(members), or dict.fromkeys(members), whose order does not count"
        )
    advice = next((text for name, text in _ADVICE if hasattr(kind, name)), _ANY_OBJECT)
    raise TypeError(f"cannot hash a value of type {kind.__name__}; {advice}")


def _by_label(family: _Family, rows: Array, values: Objects) -> list[_Kind]:
    if family.label is None:
        return [_Kind(family, None, rows, values)]
    labels, values = zip(*map(family.label, values), strict=True)
    if labels[0] is not None and len(set(labels)) == 1:
        return [_Kind(family, labels[0], rows, values)]
    return [
        _Kind(family, label, rows[places], [values[place] for place in places])
        for label, places in _nested.rows_by_label(labels).items()
        if label is not None
    ]


def _kinds_of(values: Objects, reading: Reading) -> list[_Kind]:
    """Sorts the values out, and leaves out the NULLs."""
    types = set(map(type, values))
    if reading.in_pandas and any(issubclass(kind, enum.Enum) for kind in types):
        return _kinds_of([v.value if isinstance(v, enum.Enum) else v for v in values], reading)
    null_types = types & set(map(type, _chunks.null_markers()))
    in_order = sorted(types - null_types, key=lambda kind: kind.__name__)  # for equal messages
    family_of = {kind: _family_of(kind, reading.in_pandas) for kind in in_order}
    families = list(dict.fromkeys(family_of.values()))
    if len(families) == 1 and not null_types:
        return _by_label(families[0], np.arange(len(values)), values)
    kinds = []
    for family in families:
        own_types = {kind for kind in family_of if family_of[kind] is family}
        is_own = list(map(own_types.__contains__, map(type, values)))
        kinds += _by_label(family, np.flatnonzero(is_own), list(itertools.compress(values, is_own)))
    return kinds


def _refuse_stray_nan(kinds: list[_Kind], values: Objects, by_value: bool) -> None:
    """A NaN among values that are not floats is how pandas marks a missing one."""
    floats = [kind for kind in kinds if kind.family is _FLOATS]
    others = [kind for kind in kinds if kind.family is not _FLOATS]
    if by_value and any(kind.family in (_INTEGERS, _DECIMALS) for kind in others):
        return
    if floats and others and np.isnan(floats[0].values).all():
        raise TypeError(
            f"the values mix float and {type(values[others[0].rows[0]]).__name__}: row "
            f"{floats[0].rows[0]} is NaN, which is a float here; if it stands for a missing value, "
            "put None in its place, pass the pandas Series itself, or use "
            "to_numpy(object, na_value=None)"
        )


def _refuse_mixture(kinds: list[_Kind], values: Objects) -> None:
    if len({kind.family.name for kind in kinds}) > 1:
        names = sorted({type(values[kind.rows[0]]).__name__ for kind in kinds})
        raise TypeError(
            f"the values mix {' and '.join(names)}, whose hashes cannot be compared; "
            f"convert them to one type, {_BY_VALUE}"
        )
    if len(kinds) > 1 and kinds[0].family in (_DECIMALS, _TIMES, _PERIODS):
        first, second, *_ = sorted(str(kind.label) for kind in kinds)
        raise ValueError(
            f"the values mix {first} and {second}, whose hashes cannot be compared; convert them "
            f"to one of these{'' if kinds[0].family is _PERIODS else ', ' + _BY_VALUE}"
        )


def _groups_of(kinds: list[_Kind], reading: Reading) -> list[Group]:
    groups = [
        Group(rows, family.convert(own, label, reading)) for family, label, rows, own in kinds
    ]
    if len(groups) > 1 and not reading.by_value:
        types = [_types.of_row([(group.chunk.schema, False)]) for group in groups]
        _types.warn_among(types, "a column holds")
    return groups


def _members(values: Objects, reading: Reading) -> Chunk:
    return _chunks.of_groups(len(values), _groups_of(_kinds_of(values, reading), reading))


def _reading(by_value: bool, in_pandas: bool) -> Reading:
    return Reading(_members, by_value, in_pandas, _nested.Tally())


def chunks_of(values: Objects, by_value: bool, in_pandas: bool = False) -> list[Chunk]:
    """For a list or a tuple. pandas groups by mixed types, so its columns may hold them."""
    if values and isinstance(values[0], str | bytes | None):
        strings = _chunks.of_strings(_scalars.object_array(values))
        if strings is not None:
            return [strings]
    reading = _reading(by_value, in_pandas)
    kinds = _kinds_of(values, reading)
    if len(kinds) > 1 and not in_pandas:
        _refuse_stray_nan(kinds, values, by_value)
        if not by_value:
            _refuse_mixture(kinds, values)
    groups = _groups_of(kinds, reading)
    if len(kinds) > 1 and any(kind.family.name == "struct" for kind in kinds):
        # A struct by itself is a row, so it cannot share an array with another type.
        return _chunks.runs_of_groups(len(values), groups)
    return [_chunks.of_groups(len(values), groups)]


def chunks_of_array(
    array: Array, nulls: Nulls, by_value: bool, in_pandas: bool = False
) -> list[Chunk]:
    """For any NumPy array. Its elements lie along the first axis."""
    if array.ndim > 1 or array.dtype.names is not None:
        return chunks_of(list(array), by_value, in_pandas)
    if array.dtype.kind != "O":
        return [_arrays.chunk_of(array, nulls, by_value)]
    array, nulls = _arrays.unmasked(array, nulls)
    if nulls is not None and nulls.any():
        array = array.copy()
        array[nulls] = None
    strings = _chunks.of_strings(array)
    return [strings] if strings else chunks_of(array.tolist(), by_value, in_pandas)
