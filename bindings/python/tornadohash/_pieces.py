import contextlib
import threading
from typing import Any, Self

from . import _native
from ._arguments import Bytes


def _view_of_bytes(piece: Any) -> memoryview:
    """For an mmap or the like. The bytes of wider items would depend on the machine."""
    with contextlib.suppress(TypeError, ValueError):
        if (view := memoryview(piece)).itemsize == 1 and view.ndim > 0:
            return view
    raise TypeError(f"a piece must be str or bytes, not {type(piece).__name__}")


class Pieces:
    """Hashes one string whose bytes come in pieces. `Hasher.pieces` makes it."""

    __slots__ = ("_handle", "_hasher", "_lock")

    def __init__(self, handle: object, hasher: object) -> None:
        self._handle = handle
        self._hasher = hasher  # whose tables the handle borrows
        self._lock = threading.Lock()

    def update(self, piece: str | Bytes) -> Self:
        """Appends bytes, or a text's UTF-8, and returns this object."""
        if not isinstance(piece, str | Bytes):
            piece = _view_of_bytes(piece)
        if isinstance(piece, memoryview) and not piece.c_contiguous:
            piece = bytes(piece)
        with self._lock:
            _native.add_piece(self._handle, piece)
        return self

    def hash(self) -> int:
        """What `Hasher.hash` gives for the string so far. More may be appended afterwards."""
        with self._lock:
            return _native.hash_pieces(self._handle)

    def copy(self) -> Self:
        with self._lock:
            return type(self)(_native.copy_pieces(self._handle), self._hasher)

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()
