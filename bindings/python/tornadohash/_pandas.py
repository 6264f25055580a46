"""pandas' arrays as columns, with or without pyarrow. NULL is whatever `isna` reports."""

from typing import Any

import numpy as np
import pandas as pd

from . import _arrays, _chunks, _objects, _scalars
from ._chunks import Array, Chunk

_NULLABLE = pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray


def _decoded(codes: Array, values: Any, by_value: bool) -> list[Chunk]:
    """values[codes], and NULL for a code of -1. pandas' `take` would turn integers into floats."""
    chunks = chunks_of(values, by_value)
    if len(chunks) > 1 and isinstance(values, pd.arrays.ArrowExtensionArray):
        chunks = [_chunks.of_arrow_array(values.__arrow_array__().combine_chunks())]
    if len(chunks) > 1:  # objects of several shapes, which `take` leaves as they are
        return chunks_of(values.take(codes, allow_fill=True), by_value)
    return [_chunks.of_codes(codes, chunks[0] if chunks else _chunks.of_nulls(0))]


def _level(codes: Array, level: Any) -> Any:
    # Only a Categorical holds gaps among any values, but one cannot have another as categories.
    if (codes < 0).any() and not level.hasnans and not isinstance(level, pd.CategoricalIndex):
        return pd.Categorical.from_codes(codes, level)
    return level.array.take(codes, allow_fill=True)


def levels_of(index: Any) -> list[Any]:
    """An index's levels by position, as arrays. `get_level_values` would change their types."""
    if isinstance(index, pd.MultiIndex):
        return list(map(_level, index.codes, index.levels))
    return [index.array]


def _sparse(array: Any, by_value: bool) -> list[Chunk]:
    stored, rows = array.sp_values, array.sp_index.indices
    codes = np.full(len(array), -1)
    if not pd.isna(array.fill_value):
        codes[:] = len(stored)
        stored = np.resize(stored, len(stored) + 1)
        stored[-1] = array.fill_value
    codes[rows] = np.arange(len(rows))
    return _decoded(codes, pd.arrays.NumpyExtensionArray(stored), by_value)


def _pairs(array: Any, halves: tuple[Any, Any], by_value: bool) -> list[Chunk]:
    fields = [chunks_of(half, by_value)[0] for half in halves]
    return [_chunks.of_structs(len(array), np.asarray(pd.isna(array)), fields)]


def in_numpy(array: Any) -> Array | None:
    """The NumPy array that pandas' array merely wraps, if there is one."""
    return (
        np.asarray(array) if isinstance(array, np.ndarray | pd.arrays.NumpyExtensionArray) else None
    )


def _numpy_chunks(values: Array, by_value: bool) -> list[Chunk]:
    kind = values.dtype.kind
    if kind == "O" and (strings := _chunks.of_strings(values, nan_is_null=True)):
        return [strings]
    if kind == "c":
        return _pairs(values, (values.real, values.imag), by_value)
    if kind == "f" and values.itemsize > 8:
        values = values.astype(np.float64)  # as pandas does to group them
    nulls = pd.isna(values) if kind in "fO" else None
    if nulls is not None and nulls.all():  # so its type, which pandas guessed, says nothing
        return [_chunks.of_nulls(len(values))]
    return _objects.chunks_of_array(values, nulls, by_value, in_pandas=True)


def chunks_of(array: Any, by_value: bool) -> list[Chunk]:
    """For the array of a Series or an Index."""
    if (values := in_numpy(array)) is not None:
        return _numpy_chunks(values, by_value)
    if isinstance(array, pd.arrays.ArrowExtensionArray):
        return list(_chunks.of_arrow_stream(array.__arrow_array__()))
    if isinstance(array, pd.Categorical):
        categories = array.categories.to_flat_index()  # tuples may have made a MultiIndex
        return _decoded(array.codes, categories.array, by_value)
    if isinstance(array, _NULLABLE):
        numbers = array.to_numpy(array.dtype.numpy_dtype, na_value=False)
        return [_arrays.chunk_of(numbers, array.isna())]
    if isinstance(array, pd.arrays.DatetimeArray | pd.arrays.TimedeltaArray):
        return [_arrays.chunk_of(array.asi8.view(array.dtype.base), None, by_value)]
    if isinstance(array, pd.arrays.PeriodArray):
        return [_chunks.of_numbers(array.asi8, array.isna(), type_name=_scalars.period_type(array))]
    if isinstance(array, pd.arrays.IntervalArray):
        return _pairs(array, (array.left.array, array.right.array), by_value)
    if isinstance(array, pd.arrays.SparseArray):
        return _sparse(array, by_value)
    # Another library's array. Its gaps are left out, since NumPy may make floats of it for them.
    present = ~np.asarray(array.isna())
    known = pd.arrays.NumpyExtensionArray(np.asarray(array[present]))
    return _decoded(np.where(present, np.cumsum(present) - 1, -1), known, by_value)
