"""A lock that many readers, or one writer, may hold."""

import contextlib
import threading
from collections.abc import Iterator


class Access:
    """A writer that waits keeps new readers out, so a stream of them cannot starve it."""

    def __init__(self) -> None:
        self._entrance = threading.Lock()  # a writer holds it throughout
        self._left = threading.Condition()
        self._readers: set[int] = set()
        self._writer: int | None = None

    def _refuse_reentry(self) -> None:
        if threading.get_ident() == self._writer or threading.get_ident() in self._readers:
            raise RuntimeError("the groups are in use by the call that is reading these values")

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        self._refuse_reentry()
        try:
            with self._entrance:
                self._readers.add(threading.get_ident())
            yield
        finally:
            with self._left:
                self._readers.discard(threading.get_ident())
                self._left.notify()

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        self._refuse_reentry()
        with self._entrance:
            with self._left:
                self._left.wait_for(lambda: not self._readers)
            try:
                self._writer = threading.get_ident()
                yield
            finally:
                self._writer = None
