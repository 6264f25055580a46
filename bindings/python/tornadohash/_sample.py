from typing import Self

from . import _native
from ._arguments import whole
from ._hasher import Hasher, or_default
from ._sketches import CountingSketch

_SIZE = _native.default_sample_size()


class Sample(CountingSketch):
    """Counts distinct values, and those that two sets share, from a sample of 2 to 2**24 of them.

    This bottom-k sketch is exact up to `size` values. Beyond that the relative standard error is
    about 1 / sqrt(size). Threads may share a sketch.
    """

    _KIND = 2

    def __init__(self, hasher: Hasher | None = None, *, size: int = _SIZE) -> None:
        hasher = or_default(hasher)
        checked = whole("size", size, 32)
        super().__init__(_native.create_sketch(self._KIND, hasher._handle, checked), hasher)

    @property
    def size(self) -> int:
        return self._size

    def intersection(self, other: Self) -> Self:
        """A new sketch of the values in both sets. The hashers must be equal."""
        return self._part(other, in_other=True)

    def difference(self, other: Self) -> Self:
        """A new sketch of the values that `other` lacks. The hashers must be equal."""
        return self._part(other, in_other=False)

    def _part(self, other: Self, in_other: bool) -> Self:
        self._compare_types(other)
        with self._locked_with(other):
            handle = _native.sample_part(self._handle, other._handle, in_other)
            part = self._around(handle, self._hasher or other._hasher)
            part._types = self._types
        return part

    def __repr__(self) -> str:
        return f"<Sample size={self.size} {self._describe_count()}>"
