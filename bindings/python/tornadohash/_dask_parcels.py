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
from dask.dataframe.dispatch import concat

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


def _categories_differ(pieces: tuple[Any, ...]) -> bool:
    def categorical_types(piece: Any) -> list[Any]:
        dtypes = [piece.index.dtype, *(piece.dtypes if piece.ndim == 2 else [piece.dtype])]
        return [dtype for dtype in dtypes if isinstance(dtype, pd.CategoricalDtype)]

    first = categorical_types(pieces[0])
    return bool(first) and any(categorical_types(piece) != first for piece in pieces[1:])


def _unpacked(parcels: Any, empty: Any) -> Any:
    if parcels.empty:
        return empty
    pieces, key_types = zip(*map(pickle.loads, parcels["parcel"]), strict=True)
    _types.warn_among(key_types, "the partitions' keys are")
    if isinstance(empty, pd.Index):
        return pieces[0].append(list(pieces[1:]))
    if not _categories_differ(pieces):
        return pd.concat(pieces)
    if empty.ndim == 1:
        return concat(list(pieces))
    # Unlike pandas, Dask unites the categories, but it needs distinct labels.
    numbered = [piece.set_axis(range(empty.shape[1]), axis="columns") for piece in pieces]
    return concat(numbered).set_axis(empty.columns, axis="columns")


def delivered(parcels: Any, parts: int, empty: Any) -> Any:
    """From a Dask frame of `packed` partitions, the collection of their rows."""
    # Dask's own shuffle would hash the destinations. Given divisions, set_index takes them as is.
    moved = parcels.set_index("destination", divisions=list(range(parts + 1))).clear_divisions()
    unpack = functools.partial(_unpacked, empty=empty)
    return moved.map_partitions(unpack, meta=empty, enforce_metadata=False)
