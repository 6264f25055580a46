"""Finding the columns of a key in a Dask collection's partitions.

Labels may repeat, have levels, or look like positions. So they are looked up once, in the empty
pandas object that declares the collection's types, and positions serve from then on.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd

from . import _declared, _pandas
from ._input import ByValue, unwrapped


@dataclasses.dataclass(frozen=True)
class Key:
    """Some columns, or levels of the index, of one of the collections in a call."""

    source: int
    empty: Any
    in_index: bool
    positions: tuple[int, ...] | None  # None for all that a partition has
    by_value: bool

    def _arrays(self, rows: Any) -> list[Any]:
        if self.in_index or isinstance(rows, pd.Index):
            levels = _pandas.levels_of(index_of(rows))
            return levels if self.positions is None else [levels[i] for i in self.positions]
        if rows.ndim == 1:
            return [rows.array]
        rows = in_declared_order(rows, self.empty)
        return [rows.iloc[:, i].array for i in self.positions or range(rows.shape[1])]

    def _declared_types(self) -> list[Any]:
        types = [_declared.dtype_of(array) for array in self._arrays(self.empty)]
        if self.in_index or self.empty.ndim == 1:
            return types
        # Dask declares all the columns of one label as Arrow-backed if one is, which says nothing.
        repeated = self.empty.columns.duplicated(keep=False)
        return [
            np.dtype(object) if repeated[position] and _is_in_arrow(dtype) else dtype
            for position, dtype in zip(self.positions or range(len(types)), types, strict=True)
        ]

    def columns(self, rows: Any) -> list[Any]:
        arrays, types = self._arrays(rows), self._declared_types()
        if self.by_value:
            return [ByValue(array) for array in arrays]
        if len(arrays) != len(types):  # Dask's guess at an index is often wrong
            return arrays
        return list(map(_declared.as_declared, arrays, types))


def _is_in_arrow(dtype: Any) -> bool:
    return isinstance(dtype, pd.ArrowDtype | pd.StringDtype)


def index_of(rows: Any) -> Any:
    return rows if isinstance(rows, pd.Index) else rows.index


def aligned(key: Any, rows: Any) -> Any:
    """The key's rows for these. As in Dask, it may have more, such as those before a filter."""
    index = index_of(rows)
    if isinstance(key, pd.Index):  # which may have been computed from the rows' own
        if len(key) == len(rows):
            return key
    elif key.index.equals(index):
        return key
    elif key.index.is_unique and ((positions := key.index.get_indexer(index)) >= 0).all():
        return key.take(positions)
    raise ValueError("`on` is not aligned with the frame: a partition's index differs")


def in_declared_order(rows: Any, empty: Any) -> Any:
    if rows.ndim == 1 or rows.columns.equals(empty.columns):
        return rows
    return rows[empty.columns]


def columns_of(keys: Sequence[Key], partitions: Sequence[Any]) -> list[Any]:
    return [column for key in keys for column in key.columns(partitions[key.source])]


def empty_of(name: str, collection: Any) -> Any:
    if not isinstance(collection, dd.DataFrame | dd.Series):
        kind = type(collection).__name__
        raise TypeError(f"{name} must be a Dask DataFrame or Series, not {kind}")
    return dd.utils.make_meta(collection)


def _labels_of(empty: Any) -> Any:
    return empty.columns if empty.ndim == 2 else pd.Index([empty.name], tupleize_cols=False)


def _positions(label: Any, empty: Any) -> tuple[bool, tuple[int, ...]] | None:
    """Whether the label is one of the index's, and where it stands. A column comes first."""
    if not pd.api.types.is_hashable(label):
        return None
    labels = _labels_of(empty)
    if label in labels:
        found = np.arange(len(labels))[labels.get_loc(label)]
        return False, tuple(np.atleast_1d(found).tolist())
    names = index_of(empty).names
    levels = tuple(i for i, name in enumerate(names) if name is not None and name == label)
    return (True, levels) if levels else None


def keys_on(on: Any, collections: list[Any], by_value: bool) -> list[Key]:
    """For the `on` of a shuffle of collections[0]. Appends the other collections that it names."""
    on, by_value = unwrapped(on, by_value)
    frame = collections[0]
    if dask.is_dask_collection(on):
        empty = empty_of("on", on)
        if on.npartitions != frame.npartitions:
            raise ValueError(
                f"`on` has {on.npartitions} partitions and the frame {frame.npartitions}; "
                "they must be aligned"
            )
        collections.append(on)
        return [Key(len(collections) - 1, empty, False, None, by_value)]
    empty = empty_of("frame", frame)
    if found := _positions(on, empty):
        return [Key(0, empty, *found, by_value)]
    if not pd.api.types.is_list_like(on):
        raise ValueError(f"no column {on!r} among {list(_labels_of(empty))}, nor such an index")
    keys = [key for each in on for key in keys_on(each, collections, by_value)]
    if not keys:
        raise ValueError("`on` must name at least one column")
    return keys
