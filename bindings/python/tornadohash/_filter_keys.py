"""What, besides their types, makes a filter turn away keys that its user takes for equal."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _native, _types
from ._input import is_instance, listed_columns
from ._rows import Batch


def _orders_of_names(batch: Batch) -> Iterator[list[str]]:
    yield [each.name or "" for each in batch.stretches]
    for each in batch.stretches:
        for names in _native.field_names(each.schema):
            yield [name.decode(errors="replace") for name in names]


def facts_of(batch: Batch) -> _types.Types:
    """The types, the number of columns, and the order of their names and of any struct's."""
    facts = set(batch.types())
    width = len(batch.stretches)
    if width == 1:
        width = _types.width_of(batch.stretches[0].schema)
    if width:
        name = "keys of 1 column" if width == 1 else f"keys of {width} columns"
        facts.add(((), _types.WIDTH, name, name))
    for names in _orders_of_names(batch):
        if len(names) > 1:
            facts.add(((repr(sorted(names)),), _types.ORDER, repr(names), f"the columns {names}"))
    return frozenset(facts)


def _holds_nan(column: Any) -> bool:
    if isinstance(column, np.ndarray):
        if column.dtype == object:
            return _holds_nan(column.tolist())
        return column.dtype.kind == "f" and bool(np.isnan(column).any())
    if isinstance(column, list | tuple):
        floats = tuple(k for k in set(map(type, column)) if issubclass(k, float | np.floating))
        return bool(floats) and any(isinstance(each, floats) and each != each for each in column)
    if is_instance(column, "polars", "Series"):
        return bool(column.dtype.is_float() and column.is_nan().any())
    if is_instance(column, "pyarrow", "Array") or is_instance(column, "pyarrow", "ChunkedArray"):
        is_float = sys.modules["pyarrow"].types.is_floating(column.type)
        return is_float and _holds_nan(column.drop_null().to_numpy())
    return False


def nans_of(values: Any, are_columns: bool) -> _types.Types:
    """Which columns in memory hold a NaN, and whether it is NULL, as in pandas."""
    facts = set()
    for index, column in enumerate(listed_columns(values, are_columns)):
        place = (str(index),)
        if is_instance(column, "pandas", "Series") or is_instance(column, "pandas", "Index"):
            if isinstance(column.dtype, np.dtype) and _holds_nan(column.to_numpy()):
                facts.add((place, _types.NAN, "NULL", "pandas' NaN"))
        elif _holds_nan(column):
            facts.add((place, _types.NAN, "NaN", "a NaN from outside pandas"))
    return frozenset(facts)
