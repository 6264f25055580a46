"""Long columns of Python strings, copied a block at a time so that each stays in the cache."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from . import _chunks, _scalars
from ._chunks import Chunk

_BLOCK_ROWS = 32768


@dataclasses.dataclass(frozen=True)
class StringBlocks:
    """Objects that seem to be strings, and how to convert them if they are not."""

    objects: Any
    nan_is_null: bool
    convert_whole: Callable[[], list[Chunk]]

    def chunks(self) -> Iterator[Chunk]:
        for start in range(0, len(self.objects), _BLOCK_ROWS):
            block = self.objects[start : start + _BLOCK_ROWS]
            array = block if isinstance(block, np.ndarray) else _scalars.object_array(block)
            strings = _chunks.of_strings(array, None, self.nan_is_null)
            if strings is None:
                yield from _after(start, self.convert_whole())
                return
            yield strings


def _after(skipped: int, chunks: list[Chunk]) -> Iterator[Chunk]:
    for chunk in chunks:
        if skipped < chunk.length:
            yield chunk._replace(length=chunk.length - skipped, start=chunk.start + skipped)
        skipped = max(skipped - chunk.length, 0)


def chunks_of(
    objects: Any, nan_is_null: bool, convert_whole: Callable[[], list[Chunk]]
) -> list[Chunk] | StringBlocks:
    """Blocks where they pay, and otherwise what `convert_whole` gives."""
    may_be_objects = type(objects) in (list, tuple) or (
        type(objects) is np.ndarray and objects.dtype.kind == "O"
    )
    is_long = may_be_objects and len(objects) > _BLOCK_ROWS
    if is_long and any(isinstance(value, str | bytes) for value in objects[:64]):
        return StringBlocks(objects, nan_is_null, convert_whole)
    return convert_whole()
