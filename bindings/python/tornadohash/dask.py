"""Shuffling Dask dataframes, and counting their distinct values. Everything here is lazy.

Keys are hashed as the type that the collection declares, whatever a partition happens to hold. A
`hasher` of None is `Hasher()`. Each worker runs it on its own fastest kernel.
"""

import functools
from collections.abc import Callable
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np

from . import _dask_keys, _dask_parcels, _native, _types
from ._arguments import whole
from ._chunks import Array
from ._dask_keys import Key
from ._hasher import Hasher, or_default
from ._input import ByValue, unwrapped
from ._rows import Batch, Rows
from ._sketches import HyperLogLog

__all__ = ["count_distinct", "hll", "shuffle"]

_FAN_IN = 8


def _routed(
    rows: Any, *others: Any, keys: list[Key], parts: int, hasher: Hasher, empty: Any
) -> Any:
    partitions = [rows, *[_dask_keys.aligned(other, rows) for other in others]]
    key_types: _types.Types = frozenset()

    def partition(batch: Batch, output: Array) -> None:
        nonlocal key_types
        key_types |= batch.types()
        _native.hash_batch(hasher._handle, parts, batch, output)

    key = Rows.of_columns(_dask_keys.columns_of(keys, partitions), "partition")
    destinations = key.results(partition, np.uint32)
    return _dask_parcels.packed(_dask_keys.in_declared_order(rows, empty), destinations, key_types)


def _map_together(call: Callable[..., Any], collections: list[Any]) -> Any:
    """The frame of the call's results for each set of corresponding partitions."""
    meta = call(*map(dd.utils.make_meta, collections))
    if len(collections) == 1:
        return collections[0].map_partitions(
            call, meta=meta, enforce_metadata=False, clear_divisions=True
        )
    # Dask's optimizer would give each collection its own copy of the earlier steps, and a copy
    # may cut or order the rows in another way.
    partitions = [collection.to_delayed(optimize_graph=False) for collection in collections]
    task = dask.delayed(call, pure=True)
    results = [task(*together) for together in zip(*partitions, strict=True)]
    return dd.from_delayed(results, meta=meta, verify_meta=False)


def shuffle(
    frame: dd.DataFrame | dd.Series | ByValue,
    on: Any = None,
    parts: int | None = None,
    *,
    hasher: Hasher | None = None,
    on_index: bool = False,
    by_value: bool = False,
) -> Any:
    """A frame whose partition p holds the rows that `hasher.partition` sends to p, in any order.

    `on` is the label of a column or of an index level, an aligned Dask collection, or a list of
    these, whose values make a row. `on_index` takes the whole index instead. `parts` defaults to
    the frame's number of partitions.
    """
    source, by_value = unwrapped(frame, by_value)
    empty, collections = _dask_keys.empty_of("frame", source), [source]
    if on_index and on is not None:
        raise TypeError("pass either `on` or on_index=True, not both")
    if on is None and not on_index and None not in getattr(empty, "columns", ()):
        raise TypeError("pass `on`, or on_index=True")
    if on_index:
        keys = [Key(0, empty, True, None, by_value)]
    else:
        keys = _dask_keys.keys_on(on, collections, by_value)
    parts = source.npartitions if parts is None else whole("parts", parts, 32, least=1)
    route = functools.partial(
        _routed, keys=keys, parts=parts, hasher=or_default(hasher), empty=empty
    )
    return _dask_parcels.delivered(_map_together(route, collections), parts, empty)


def _sketch_of(rows: Any, key: Key, empty: HyperLogLog) -> HyperLogLog:
    return empty.copy().update_rows(key.columns(rows))


def _union(first: HyperLogLog, *others: HyperLogLog) -> HyperLogLog:
    union = first.copy()  # Dask may hand the same input to another task, or run this one again
    for other in others:
        union.merge(other)
    return union


def hll(
    values: dd.DataFrame | dd.Series | ByValue,
    *,
    precision: int = _native.PRECISION,
    hasher: Hasher | None = None,
    by_value: bool = False,
) -> Any:
    """A Delayed HyperLogLog of a series' values or a frame's rows, merged in a tree."""
    source, by_value = unwrapped(values, by_value)
    key = Key(0, _dask_keys.empty_of("values", source), False, None, by_value)
    sketch = functools.partial(_sketch_of, key=key, empty=HyperLogLog(hasher, precision=precision))
    level = list(map(dask.delayed(sketch, pure=True), source.to_delayed()))
    while len(level) > 1:
        groups = (level[start : start + _FAN_IN] for start in range(0, len(level), _FAN_IN))
        level = [dask.delayed(_union, pure=True)(*group) for group in groups]
    return level[0]


def count_distinct(
    values: dd.DataFrame | dd.Series | ByValue,
    *,
    precision: int = _native.PRECISION,
    hasher: Hasher | None = None,
    by_value: bool = False,
) -> Any:
    """A Delayed int: the rounded estimate of `hll`."""
    sketch = hll(values, precision=precision, hasher=hasher, by_value=by_value)
    return dask.delayed(round, pure=True)(sketch.estimate(pure=True))
