"""A split-block Bloom filter."""

import collections
import contextlib
import math
import numbers
import threading
from collections.abc import Callable, Iterator
from typing import Self, TypeAlias, cast

import numpy as np
import numpy.typing as npt

from . import _native, _types
from ._arguments import Bytes, frozen, options, real, whole
from ._chunks import Array
from ._filter_keys import facts_of, nans_of
from ._hasher import Hasher, or_default
from ._input import Values
from ._rows import Batch, Rows

_Mask: TypeAlias = npt.NDArray[np.bool_]

_SEES = "the filter sees"


def _key_count(keys: float) -> int:
    """A count may be an estimate, which is rounded up."""
    if not isinstance(keys, numbers.Integral) and not 0 <= real("keys", keys) < 2**64:
        raise ValueError(f"keys is {keys}, outside 0 to 2**64 - 1")
    is_whole = isinstance(keys, numbers.Integral)
    return whole("keys", cast(int, keys) if is_whole else math.ceil(keys), 64)


def filter_bound(
    keys: float,
    false_positive_rate: float,
    *,
    char_bits: int = 8,
    derived: int = 4,
    mix_bits: int = 0,
) -> float:
    """Bounds the probability that a full `Filter` of these arguments passes a given other key.

    It is over truly random tables, for keys that do not depend on them.
    """
    rate = real("false_positive_rate", false_positive_rate)
    return _native.filter_bound(options(char_bits, derived, mix_bits), _key_count(keys), rate)


class _SharedLock:
    """Admits many readers or one writer. A writer that is waiting keeps new readers out."""

    def __init__(self) -> None:
        self._door = threading.Lock()
        self._left = threading.Condition()
        self._readers = 0

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        with self._door, self._left:
            self._readers += 1
        try:
            yield
        finally:
            with self._left:
                self._readers -= 1
                self._left.notify()

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        with self._door:
            with self._left:
                self._left.wait_for(lambda: self._readers == 0)
            yield


class Filter:
    """A Bloom filter for up to `keys` distinct keys, with a rate from 1e-9 to below 1.

    It finds every key that was added, and about `false_positive_rate` of the others, or fewer.
    NULL is a key like any other. With no hasher it uses `Hasher()`. Threads may share a filter,
    and probe it at the same time.
    """

    def __init__(
        self, keys: float, false_positive_rate: float, *, hasher: Hasher | None = None
    ) -> None:
        hasher = or_default(hasher)
        rate = real("false_positive_rate", false_positive_rate)
        self._hold(_native.create_filter(hasher._handle, _key_count(keys), rate), hasher)

    def _hold(self, handle: object, hasher: Hasher | None) -> Self:
        self._handle = handle
        self._hasher = hasher
        self._lock = _SharedLock()  # the library runs without the GIL
        self._types: _types.Types = frozenset()  # of the keys so far; `save` leaves them out
        self._nbytes, self._fingerprint = _native.describe_filter(handle)
        return self

    @classmethod
    def restore(cls, saved: Bytes, hasher: Hasher | None = None) -> Self:
        """The filter that `save` or the C library wrote.

        The bytes only identify their hasher. Unless that is `Hasher()`, pass it: a filter without
        one can only be merged and saved.
        """
        chosen = or_default(hasher)
        restored = cls.__new__(cls)._hold(_native.restore_filter(frozen("saved", saved)), None)
        if chosen.fingerprint == restored.fingerprint:
            restored._hasher = chosen
        elif hasher is not None:
            raise ValueError("the filter was made with another hasher")
        return restored

    def save(self) -> bytes:
        """Bytes that depend only on the set, the hasher and the size."""
        with self._lock.reading():
            return _native.save_filter(self._handle)

    def copy(self) -> Self:
        copy = type(self).__new__(type(self))
        with self._lock.reading():
            copy._hold(_native.copy_filter(self._handle), self._hasher)._types = self._types
        return copy

    @property
    def hasher(self) -> Hasher | None:
        """None for a filter that was restored without it."""
        return self._hasher

    @property
    def fingerprint(self) -> int:
        """That of the hasher."""
        return self._fingerprint

    @property
    def nbytes(self) -> int:
        """The size of the blocks. The saved form has 28 bytes more."""
        return self._nbytes

    def estimate_rate(self) -> float:
        """The share of other keys that pass, estimated from the bits that are set by now."""
        with self._lock.reading():
            return _native.estimate_filter_rate(self._handle)

    def update(self, values: Values, *, threads: int | None = 1) -> Self:
        """Adds a column's values or a table's rows, and returns the filter.

        An update that raises changes nothing. `threads` share the rows; None means all cores.
        """
        return self._update(Rows.of(values, threads), nans_of(values, False))

    def update_rows(self, columns: Values, *, threads: int | None = 1) -> Self:
        """Adds the rows of a table or a list of columns, and returns the filter."""
        return self._update(Rows.of_columns(columns, "update", threads), nans_of(columns, True))

    def contains(
        self, values: Values, *, out: _Mask | None = None, threads: int | None = 1
    ) -> _Mask:
        """For each value or row, True if it may have been added, and False if it never was.

        `out` is an array to fill and return. `threads` share the rows; None means all cores.
        """
        return self._contains(Rows.of(values, threads), nans_of(values, False), out)

    def contains_rows(
        self, columns: Values, *, out: _Mask | None = None, threads: int | None = 1
    ) -> _Mask:
        """The same for the rows of a table or a list of columns."""
        return self._contains(
            Rows.of_columns(columns, "contains", threads), nans_of(columns, True), out
        )

    def merge(self, other: Self) -> Self:
        """Makes this the filter of the union, and returns it. Hashers and sizes must be equal."""
        if not isinstance(other, Filter):
            raise TypeError(f"expected a Filter, not {type(other).__name__}")
        _types.warn_between(self._types, other._types, _SEES)
        return self if other is self else self._merge(other)

    def _merge(self, other: Self) -> Self:
        first, second = self._lock.writing(), other._lock.reading()
        # In one order for all threads, or a.merge(b) and b.merge(a) could wait for each other.
        if id(self) > id(other):
            first, second = second, first
        with first, second:
            _native.merge_filter(self._handle, other._handle)
            self._types |= other._types
        return self

    def _hasher_handle(self) -> object:
        if self._hasher is None:
            raise ValueError("to update or probe this filter, pass its hasher to restore")
        return self._hasher._handle

    def _update(self, rows: Rows, nans: _types.Types) -> Self:
        hasher = self._hasher_handle()
        _types.warn_between(self._types, nans, _SEES)
        if (batch := rows.only_batch()) is not None:
            _types.warn_between(self._types, facts_of(batch), _SEES)
            self._add(hasher, batch)
        # A later batch may fail, so the keys wait elsewhere: as hashes, or in copies if those are
        # smaller.
        elif rows.length is not None and 8 * rows.length <= self._nbytes:
            self._update_by_hashes(hasher, rows)
        else:
            self._update_by_copies(hasher, rows)
        if nans:
            with self._lock.writing():
                self._types |= nans
        return self

    def _add(self, hasher: object, batch: Batch) -> None:
        types = facts_of(batch)
        with self._lock.writing():
            _native.update_filter(self._handle, hasher, batch)
            self._types |= types

    def _update_by_hashes(self, hasher: object, rows: Rows) -> None:
        hashes, types = _results_and_types(
            rows, lambda batch, part: _native.hash_batch(hasher, 0, batch, part), np.uint64, None
        )
        _types.warn_between(self._types, types, _SEES)
        with self._lock.writing():
            _native.update_filter_by_hashes(self._handle, hasher, hashes)
            self._types |= types

    def _update_by_copies(self, hasher: object, rows: Rows) -> None:
        copies = collections.defaultdict[int, Filter](self.copy)
        rows.for_each(lambda batch: copies[threading.get_ident()]._add(hasher, batch))
        if copies:
            _, union = copies.popitem()
            for copy in copies.values():
                union._merge(copy)
            self.merge(union)

    def _contains(self, rows: Rows, nans: _types.Types, out: _Mask | None) -> _Mask:
        hasher = self._hasher_handle()

        def probe(batch: Batch, mask: Array) -> None:
            with self._lock.reading():
                _native.probe_filter(self._handle, hasher, batch, mask)

        mask, types = _results_and_types(rows, probe, np.bool_, out)
        _types.warn_between(self._types, types | nans, _SEES)
        return mask

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Filter):
            return NotImplemented
        return self.save() == other.save()

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[bytes, Hasher | None], object]:
        # The types travel too, so that a probe in another process can warn.
        return type(self).restore, (self.save(), self._hasher), {"_types": self._types}

    def __repr__(self) -> str:
        return f"<Filter of {self._nbytes} bytes>"


def _results_and_types(
    rows: Rows, call: Callable[[Batch, Array], None], dtype: type[np.generic], out: Array | None
) -> tuple[Array, _types.Types]:
    seen: set[_types.Types] = set()

    def note_and_call(batch: Batch, part: Array) -> None:
        seen.add(facts_of(batch))
        call(batch, part)

    return rows.results(note_and_call, dtype, out), frozenset().union(*seen)
