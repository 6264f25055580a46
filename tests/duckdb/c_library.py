"""The shared C library, as the judge of what SQL must give."""

import ctypes
import functools
import os
from ctypes import POINTER, byref, c_char_p, c_double, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path

import numpy as np

TREE = Path(os.environ["TORNADO_SHARED_TREE"])
library = ctypes.CDLL(str(next(p for p in TREE.glob("libtornadohash.*") if p.is_symlink())))
library.tornado_hll_saved_size.restype = c_size_t
library.tornado_hll_estimate.restype = c_double
library.tornado_create.argtypes = [c_uint64, c_void_p, POINTER(c_void_p)]
capsule_pointer = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def call(function, *arguments):
    error = ctypes.create_string_buffer(256)
    assert function(*arguments, error) == 0, error.value


def call_on_arrow(function, leading, array, trailing=()):
    schema, data = array.__arrow_c_array__()
    pointers = capsule_pointer(schema, b"arrow_schema"), capsule_pointer(data, b"arrow_array")
    call(function, *leading, *map(c_void_p, pointers), *trailing)


@functools.cache
def hasher(seed):
    made = c_void_p()
    assert library.tornado_create(seed, None, byref(made)) == 0
    return made


def hashes(seed, array):
    output = np.empty(len(array), np.uint64)
    call_on_arrow(library.tornado_hash_arrow, [hasher(seed)], array, [c_void_p(output.ctypes.data)])
    return output.tolist()


def partition(hash_, parts):
    return (hash_ >> 32) * parts >> 32


def sample(hashes, rate):
    """Whether a coordinated sample keeps each of the hashes."""
    given, mask = np.array(hashes, np.uint64), np.empty(len(hashes), bool)
    arguments = c_void_p(given.ctypes.data), c_size_t(len(given)), c_double(rate)
    call(library.tornado_sample_mask_hashes, *arguments, c_void_p(mask.ctypes.data))
    return mask.tolist()


def sketch(array, seed=0, precision=14):
    """The saved sketch of an Arrow array, and its estimate."""
    hll = c_void_p()
    call(library.tornado_hll_create, hasher(seed), c_uint32(precision), None, byref(hll))
    call_on_arrow(library.tornado_hll_update_arrow, [hll, hasher(seed)], array)
    saved = ctypes.create_string_buffer(library.tornado_hll_saved_size(hll))
    assert library.tornado_hll_save(hll, saved, c_size_t(len(saved))) == 0
    estimate = library.tornado_hll_estimate(hll)
    library.tornado_hll_destroy(hll)
    return saved.raw, estimate
