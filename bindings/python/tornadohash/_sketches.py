import collections
import contextlib
import functools
import threading
from collections.abc import Callable, Iterator
from typing import ClassVar, Self

import numpy as np
import numpy.typing as npt

from . import _native, _types
from ._arguments import Bytes, frozen, output, real, whole
from ._hasher import Hasher, or_default
from ._input import Values
from ._rows import Batch, Rows
from ._signatures import SIMILARITY_KIND

_SEES = "the sketch sees"


class Sketch:
    """What all kinds share. The library runs without the GIL, so `_lock` guards the contents."""

    _KIND: ClassVar[int]  # as in native/sketch.c

    def __init__(self, handle: object, hasher: Hasher | None) -> None:
        self._handle = handle
        self._hasher = hasher
        self._lock = threading.Lock()
        self._types: _types.Types = frozenset()  # of the values so far; `save` leaves them out
        self._size, self._fingerprint = _native.describe_sketch(handle)

    @classmethod
    def _around(cls, handle: object, hasher: Hasher | None) -> Self:
        sketch = cls.__new__(cls)
        Sketch.__init__(sketch, handle, hasher)
        return sketch

    @classmethod
    def restore(cls, saved: Bytes, hasher: Hasher | None = None) -> Self:
        """The sketch that `save`, the C library or SQL wrote.

        The bytes only identify their hasher. Unless that is `Hasher()`, pass it to allow updates.
        """
        sketch = cls._around(_native.restore_sketch(cls._KIND, frozen("saved", saved)), None)
        if or_default(hasher).fingerprint == sketch.fingerprint:
            sketch._hasher = or_default(hasher)
        elif hasher is not None:
            raise ValueError("the sketch was made with another hasher")
        return sketch

    def save(self) -> bytes:
        """Bytes that depend only on the set, the hasher and the size. They hold no key."""
        with self._lock:
            return _native.save_sketch(self._handle)

    def copy(self) -> Self:
        with self._lock:
            copy = self._around(_native.copy_sketch(self._handle), self._hasher)
            copy._types = self._types
        return copy

    @property
    def hasher(self) -> Hasher | None:
        """None for a sketch that was restored without it."""
        return self._hasher

    @property
    def fingerprint(self) -> int:
        """That of the hasher."""
        return self._fingerprint

    def update(self, values: Values, *, threads: int | None = 1) -> Self:
        """Adds a column's values, less its NULLs, or a table's rows, and returns the sketch.

        An update that raises changes nothing. `threads` share the rows; None means all cores.
        """
        return self._update(Rows.of(values, threads))

    def update_rows(self, columns: Values, *, threads: int | None = 1) -> Self:
        """Adds the rows of a table or a list of columns, and returns the sketch."""
        return self._update(Rows.of_columns(columns, "update", threads))

    def _update(self, rows: Rows) -> Self:
        if self._hasher is None:
            raise ValueError("to update this sketch, pass its hasher to restore")
        hasher = self._hasher._handle
        if (batch := rows.only_batch()) is not None:
            types = batch.types()
            _types.warn_between(self._types, types, _SEES)
            self._add(hasher, batch, types)
            return self
        # A later batch may fail, and reading a stream may run any code: work on copies.
        copies = collections.defaultdict[int, Self](self.copy)
        rows.for_each(lambda each: copies[threading.get_ident()]._add(hasher, each, each.types()))
        if copies:
            self.merge(functools.reduce(lambda first, other: first._merge(other), copies.values()))
        return self

    def _add(self, hasher: object, batch: Batch, types: _types.Types) -> None:
        with self._lock:
            _native.update_sketch(self._handle, hasher, batch)
            self._types |= types

    def merge(self, other: Self) -> Self:
        """Makes this the sketch of the union, and returns it.

        The hashers must be equal, and so must the sizes, except those of a `Sample`.
        """
        self._compare_types(other)
        return self._merge(other)

    def _merge(self, other: Self) -> Self:
        with self._locked_with(other):
            _native.merge_sketch(self._handle, other._handle)
            self._types |= other._types
        return self

    def _compare_types(self, other: Self) -> None:
        if not isinstance(other, Sketch) or other._KIND != self._KIND:
            raise TypeError(f"expected a {type(self).__name__}, not {type(other).__name__}")
        _types.warn_between(self._types, other._types, _SEES)

    @contextlib.contextmanager
    def _locked_with(self, other: Self) -> Iterator[None]:
        # In one order for all threads, or a.merge(b) and b.merge(a) could wait for each other.
        first, second = sorted((self._lock, other._lock), key=id)
        with first, contextlib.nullcontext() if first is second else second:
            yield

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sketch):
            return NotImplemented
        return self.save() == other.save()

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[bytes, Hasher | None], object]:
        # The types travel too, so that merging sketches from other processes can warn.
        return type(self).restore, (self.save(), self._hasher), {"_types": self._types}


class CountingSketch(Sketch):
    """The kinds that count distinct values."""

    def estimate(self) -> float:
        """The estimated number of distinct values.

        Raises ValueError if they were picked by their own hashes, which would make it wrong.
        """
        with self._lock:
            return _native.count_estimate(self._handle)

    def bounds(self, failure_probability: float = 0.05) -> tuple[float, float]:
        """An interval that misses the true count for about this share of hashers, or fewer.

        It assumes fully random hashes, which is proved of the default parameters for up to 128
        keys only. `choose_structure_options` picks parameters that the theorems cover.
        """
        failure = real("failure_probability", failure_probability)
        with self._lock:
            return _native.count_bounds(self._handle, failure)

    def _describe_count(self) -> str:
        try:
            return f"estimate={self.estimate():.0f}"
        except ValueError:
            return "of keys picked by their hashes"


class HyperLogLog(CountingSketch):
    """Counts distinct values in 2**precision bytes, with a precision from 4 to 18.

    The relative standard error is about 1.04 / sqrt(2**precision). Threads may share a sketch.
    """

    _KIND = 1

    def __init__(self, hasher: Hasher | None = None, *, precision: int = _native.PRECISION) -> None:
        hasher = or_default(hasher)
        size = whole("precision", precision, 32)
        super().__init__(_native.create_sketch(self._KIND, hasher._handle, size), hasher)

    @property
    def precision(self) -> int:
        return self._size

    def reduced(self, precision: int) -> Self:
        """Exactly the sketch that the same values would have made at a lower precision.

        That is how sketches of different precisions are merged. This one is left as it is.
        """
        size = whole("precision", precision, 32)
        with self._lock:
            reduced = self._around(_native.hll_reduced(self._handle, size), self._hasher)
            reduced._types = self._types
        return reduced

    def __repr__(self) -> str:
        return f"<HyperLogLog precision={self.precision} {self._describe_count()}>"


class Similarity(Sketch):
    """Estimates the Jaccard similarity J of sets, in 1 to 2**20 bins of 8 bytes.

    The standard error is about sqrt(J * (1 - J) / bins), or less. Threads may share a sketch.
    """

    _KIND = SIMILARITY_KIND

    def __init__(self, hasher: Hasher | None = None, *, bins: int = _native.BINS) -> None:
        hasher = or_default(hasher)
        size = whole("bins", bins, 32)
        super().__init__(_native.create_sketch(self._KIND, hasher._handle, size), hasher)

    @property
    def bins(self) -> int:
        return self._size

    def estimate(self, other: Self) -> float:
        """The estimated size of the sets' intersection over that of their union."""
        self._compare_types(other)
        with self._locked_with(other):
            return _native.similarity_estimate(self._handle, other._handle)

    def bounds(self, other: Self, failure_probability: float = 0.05) -> tuple[float, float]:
        """An interval that misses the true similarity for about this share of hashers, or fewer.

        It assumes fully random hashes, which is proved of the default parameters for up to 128
        keys only. `choose_structure_options` picks parameters that the theorems cover.
        """
        failure = real("failure_probability", failure_probability)
        self._compare_types(other)
        with self._locked_with(other):
            return _native.similarity_bounds(self._handle, other._handle, failure)

    def signature(self, *, out: npt.NDArray[np.uint64] | None = None) -> npt.NDArray[np.uint64]:
        """A word for each bin. Two sets agree at an index with probability J."""
        words = np.empty(self.bins, np.uint64)
        try:
            with self._lock:
                _native.similarity_signature(self._handle, words)
                _native.check_sketch(self._handle)
        except ValueError as picked:  # the words are still the set's own, but many are repeats
            _types.warn(str(picked))
        if out is None:
            return words
        output(out, np.uint64, self.bins)[:] = words
        return out

    def __repr__(self) -> str:
        return f"<Similarity bins={self.bins}>"
