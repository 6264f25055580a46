"""Moving rows between Dask's partitions as parcels: those for one destination, pickled together.

Dask's shuffles each restrict or change what they carry: labels, indexes, sparse and complex
columns, tuples and mixed objects. They all carry bytes as they are.
"""

import functools
import pickle
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
import pyarrow as pa

from . import _types
from ._chunks import Array


def _parcel(rows: Any, positions: Array, key_types: _types.Types) -> bytes:
    taken = rows.take(positions)
    if not isinstance(taken, pd.Index) and isinstance(taken.index, pd.MultiIndex):
        taken.index = taken.index.remove_unused_levels()
    return bytes(cloudpickle.dumps((taken, key_types)))


def packed(rows: Any, destinations: Array, key_types: _types.Types) -> Any:
    """A frame with a destination and a parcel in each row."""
    # NumPy sorts integers of up to 16 bits by radix.
    narrow = destinations.astype(np.min_scalar_type(destinations.max(initial=0)))
    order = np.argsort(narrow, kind="stable")
    in_order = narrow[order].astype(np.int64)
    starts = np.flatnonzero(np.diff(in_order, prepend=-1))
    parcels = [_parcel(rows, positions, key_types) for positions in np.split(order, starts)[1:]]
    column = pd.arrays.ArrowExtensionArray(pa.array(parcels, pa.large_binary()))
    return pd.DataFrame({"destination": in_order[starts], "parcel": column})


def _united(arrays: list[Any]) -> Any:
    """One Categorical, where pandas would give plain values, or floats for integers with gaps."""
    # A partition without values has guessed the type of its categories.
    known = [array.categories for array in arrays if len(array.categories)]
    if len({categories.dtype for categories in known}) > 1:
        objects = np.concatenate([categories.to_numpy(object) for categories in known])
        united = pd.Index(objects, object, tupleize_cols=False).unique()
    else:
        united = known[0].append(known[1:]).unique() if known else arrays[0].categories
    codes = [np.append(united.get_indexer(array.categories), -1)[array.codes] for array in arrays]
    return pd.Categorical.from_codes(np.concatenate(codes), united)


def _need_uniting(arrays: list[Any]) -> bool:
    are_categorical = all(isinstance(array, pd.Categorical) for array in arrays)
    return are_categorical and any(array.dtype != arrays[0].dtype for array in arrays)


def _joined_index(indexes: list[Any]) -> Any:
    arrays = [index.array if isinstance(index, pd.CategoricalIndex) else None for index in indexes]
    if _need_uniting(arrays):
        return pd.CategoricalIndex(_united(arrays), name=indexes[0].name)
    return indexes[0].append(indexes[1:])


def _joined(pieces: list[Any]) -> Any:
    if isinstance(pieces[0], pd.Index):
        return _joined_index(pieces)
    rows = pd.concat(pieces)
    if isinstance(pieces[0].index, pd.CategoricalIndex):
        rows.index = _joined_index([piece.index for piece in pieces])
    if rows.ndim == 1:
        arrays = [piece.array for piece in pieces]
        return (
            pd.Series(_united(arrays), rows.index, name=rows.name)
            if _need_uniting(arrays)
            else rows
        )
    for position, dtype in enumerate(pieces[0].dtypes):
        if isinstance(dtype, pd.CategoricalDtype):
            arrays = [piece.iloc[:, position].array for piece in pieces]
            if _need_uniting(arrays):
                rows.isetitem(position, _united(arrays))
    return rows


def _unpacked(parcels: Any, empty: Any) -> Any:
    if parcels.empty:
        return empty
    pieces, key_types = zip(*map(pickle.loads, parcels["parcel"]), strict=True)
    _types.warn_among(key_types, "the partitions' keys are")
    return _joined(list(pieces))


def delivered(parcels: Any, parts: int, empty: Any) -> Any:
    """From a Dask frame of `packed` partitions, the collection of their rows."""
    # Until it is optimized, a frame from set_index may claim more partitions than it has.
    parcels = parcels.optimize(fuse=False)
    # Dask's own shuffle would hash the destinations. Given divisions, set_index takes them as is.
    moved = parcels.set_index("destination", divisions=list(range(parts + 1))).clear_divisions()
    unpack = functools.partial(_unpacked, empty=empty)
    return moved.map_partitions(unpack, meta=empty, enforce_metadata=False)
