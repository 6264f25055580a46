import threading
from typing import Self

from . import _native
from ._arguments import Bytes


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
            raise TypeError(f"a piece must be str or bytes, not {type(piece).__name__}")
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
