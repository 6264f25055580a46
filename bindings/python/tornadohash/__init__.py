"""Tornado tabulation hashing for columns: hashes, partitions, sketches and their bounds."""

from . import _native
from . import duckdb as duckdb
from ._bounds import (
    Options,
    chaining_bound,
    chernoff_bound,
    choose_options,
    memory_size,
    stream_size,
    uniformity_bound,
)
from ._bounds import *
from ._filter import *
from ._groups import *
from ._sample import *
from ._hasher import Hasher, kernels
from ._input import by_value
from ._pieces import Pieces
from ._sketches import HyperLogLog, Similarity
from ._types import MixedTypesWarning

__version__: str = _native.VERSION

__all__ = [
    "Hasher",
    "HyperLogLog",
    "MixedTypesWarning",
    "Options",
    "Pieces",
    "Similarity",
    "by_value",
    "chaining_bound",
    "chernoff_bound",
    "choose_options",
    "kernels",
    "memory_size",
    "stream_size",
    "uniformity_bound",
]

# Pickles name a class by its module, and must outlive the private ones.
Hasher.__module__ = HyperLogLog.__module__ = Similarity.__module__ = __name__
