"""A partition's values in the type that its Dask collection declares.

pandas picks a type for each partition by its contents: one gap turns integers into floats. A value
that the declared type cannot hold keeps a type that can, so nothing is rounded.
"""

import decimal
import sys
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from dask.dataframe.utils import UNKNOWN_CATEGORIES

from . import _scalars
from ._chunks import Array

_REALS = int, float, np.integer, np.floating, np.bool_, decimal.Decimal


def dtype_of(array: Any) -> Any:
    """What a Series of the array would report."""
    return array.dtype.numpy_dtype if type(array) is pd.arrays.NumpyExtensionArray else array.dtype


def _plain(dtype: Any) -> Any:
    """The type of the values, without their encoding."""
    if isinstance(dtype, pd.CategoricalDtype):
        is_known = UNKNOWN_CATEGORIES not in dtype.categories
        return _plain(dtype.categories.dtype) if is_known else np.dtype(object)
    if isinstance(dtype, pd.ArrowDtype) and pa.types.is_dictionary(dtype.pyarrow_dtype):
        return pd.ArrowDtype(dtype.pyarrow_dtype.value_type)
    if isinstance(dtype, pd.SparseDtype):
        return dtype.subtype
    return dtype


def _time_type(dtype: Any) -> Any:
    """NumPy's type with the same unit."""
    if not isinstance(dtype, pd.ArrowDtype):
        return dtype.base
    dates = {pa.date32(): "D", pa.date64(): "ms"}
    return np.dtype(f"{dtype.kind}8[{dates.get(dtype.pyarrow_dtype) or dtype.pyarrow_dtype.unit}]")


def _key_type(dtype: Any) -> Any:
    """One type for all those that give equal values equal keys. None if it says nothing."""
    if dtype.kind in "biu":
        return np.dtype(np.int64)
    if dtype.kind in "fc":
        return np.dtype(np.float64 if dtype.kind == "f" else np.complex128)
    if dtype.kind in "mM":
        return _time_type(dtype)
    if isinstance(dtype, pd.IntervalDtype) and dtype.subtype is not None:
        return (_key_type(dtype.subtype),)
    if isinstance(dtype, pd.ArrowDtype) and dtype.type not in (str, bytes, type(pd.NA)):
        return dtype
    return None


def _as_time(value: Any, wanted: Any) -> Any:
    name, count = _scalars.count_time(value)
    if name is None or not name.startswith(wanted.type.__name__):
        return value
    time = np.int64(count).view(name.split()[0])
    units = wanted, *[f"{wanted.kind}8[{unit}]" for unit in ("s", "ms", "us")]
    exact = (time.astype(unit) for unit in units if time.astype(unit).astype(time.dtype) == time)
    return next(exact, time)


def _as_number(value: Any, kind: str) -> Any:
    if kind == "i" and abs(value) < 2**127 and value == int(value):
        return int(value)
    if not isinstance(value, float) and (abs(value) > sys.float_info.max or value != float(value)):
        return value
    return complex(value) if kind == "c" else float(value)


def _as_type(value: Any, wanted: Any) -> Any:
    if isinstance(wanted, tuple):
        is_interval = isinstance(value, pd.Interval)
        return (
            tuple(_as_type(end, *wanted) for end in (value.left, value.right))
            if is_interval
            else value
        )
    if isinstance(value, _scalars.TIME_TYPES):
        return _as_time(value, wanted) if wanted.kind in "mM" else value
    if not isinstance(value, _REALS) or wanted.kind in "mM":
        return value
    return _as_number(value.item() if isinstance(value, np.generic) else value, wanted.kind)


def _all_at_once(array: Any, actual: Any, wanted: Any) -> Any:
    """The common cases, without a step for each value. None for the others."""
    if not isinstance(actual, np.dtype) or not isinstance(wanted, np.dtype):
        return None
    if isinstance(array, pd.Categorical | pd.arrays.SparseArray):
        return None
    if actual.kind + wanted.kind == "if":
        floats = array.to_numpy(np.float64, na_value=np.nan)
        return None if (abs(floats) >= 2**53).any() else pd.arrays.NumpyExtensionArray(floats)
    if actual.kind + wanted.kind == "fi":
        floats = array.to_numpy(np.float64, na_value=np.nan)
        gaps = np.isnan(floats)
        integers = np.where(abs(floats) < 2**63, floats, 0).astype(np.int64)
        return (
            pd.arrays.IntegerArray(integers, gaps) if (gaps | (integers == floats)).all() else None
        )
    if actual.kind == wanted.kind and hasattr(array, "asi8"):
        times: Array = array.asi8.view(actual).astype(wanted)
        return times if (times.astype(actual).view(np.int64) == array.asi8).all() else None
    return None


def as_declared(array: Any, declared: Any) -> Any:
    """For a pandas array and a dtype. Returns a column."""
    own = dtype_of(array)
    actual, wanted = _key_type(_plain(own)), _key_type(_plain(declared))
    if wanted is None or (type(actual) is type(wanted) and actual == wanted):
        return array
    if (converted := _all_at_once(array, actual, wanted)) is not None:
        return converted
    objects = np.array(array.astype(object))
    objects[array.isna()] = None
    if not isinstance(wanted, pd.ArrowDtype):
        values = [_as_type(value, wanted) for value in objects]
        return pd.arrays.NumpyExtensionArray(_scalars.object_array(values))
    try:
        source = array.__arrow_array__() if isinstance(own, pd.ArrowDtype) else pa.array(objects)
        return source.cast(wanted.pyarrow_dtype)
    except pa.ArrowException as error:
        raise TypeError(
            f"a partition holds {own} where {declared} is declared ({error}); "
            "declare the true type with astype, or use tornadohash.by_value"
        ) from None
