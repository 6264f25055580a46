"""Hands what a producer exports straight to the shared library, with no Arrow library between."""

import ctypes as c
import os
from pathlib import Path

from format_model import SEED, hash_of

TREE = Path(os.environ["TORNADO_SHARED_TREE"])
PARTS = 1000
BAD_ARGUMENT, TOO_LARGE, BAD_COLUMN = 1, 11, 13
ARROW_TYPE, BY_VALUE = 38, 4

tornado = c.CDLL(str(min(TREE.glob("libtornadohash.*"))))
tornado.tornado_kernel_name.restype = c.c_char_p
KERNELS = [
    tornado.tornado_kernel_name(c.c_size_t(i)) for i in range(tornado.tornado_kernel_count())
]
c.pythonapi.PyCapsule_GetPointer.restype = c.c_void_p
Release = c.CFUNCTYPE(None, c.c_void_p)
Getter = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_void_p)


class Options(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("parameters", c.c_uint32 * 3),
        ("kernel", c.c_char_p),
        ("allocator", c.c_void_p),
    )


class Schema(c.Structure):
    _fields_ = (
        ("texts", c.c_char_p * 3),
        ("numbers", c.c_int64 * 2),
        ("links", c.c_void_p * 2),
        ("release", Release),
        ("private_data", c.c_void_p),
    )


class Array(c.Structure):
    _fields_ = (
        ("length", c.c_int64),
        ("numbers", c.c_int64 * 4),
        ("links", c.c_void_p * 3),
        ("release", Release),
        ("private_data", c.c_void_p),
    )


class Stream(c.Structure):
    _fields_ = (("get_schema", Getter), ("get_next", Getter))


class Column(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("type_encoding_and_flags", c.c_uint32 * 3),
        ("values", c.c_void_p),
        ("length", c.c_size_t),
        ("unused", c.c_size_t * 6),
        ("data", c.c_void_p),
        ("buffers", c.c_size_t * 3),
    )


class RefusalError(Exception):
    """Its arguments are the status and the message."""


def make_hasher(kernel):
    hasher = c.c_void_p()
    options = Options(c.sizeof(Options), (8, 4, 0), kernel)
    assert tornado.tornado_create(c.c_uint64(SEED), c.byref(options), c.byref(hasher)) == 0
    return hasher


HASHERS = {kernel: make_hasher(kernel) for kernel in KERNELS}


def contents(capsule, name, struct):
    return struct.from_address(c.pythonapi.PyCapsule_GetPointer(c.py_object(capsule), name))


def exports(source):
    """The schema and each chunk, which last until the next is asked for."""
    if hasattr(source, "__arrow_c_array__"):
        schema, array = source.__arrow_c_array__()
        yield contents(schema, b"arrow_schema", Schema), contents(array, b"arrow_array", Array)
        return
    capsule = source.__arrow_c_stream__()
    stream, schema, array = contents(capsule, b"arrow_array_stream", Stream), Schema(), Array()
    assert stream.get_schema(c.byref(stream), c.byref(schema)) == 0
    while True:
        assert stream.get_next(c.byref(stream), c.byref(array)) == 0
        if not array.release:
            break
        yield schema, array
        array.release(c.byref(array))
    schema.release(c.byref(schema))


def run(function, kernel, schema, array, result_type, *arguments):
    results, message = (result_type * array.length)(), (c.c_char * 256)()
    status = function(
        HASHERS[kernel], c.byref(schema), c.byref(array), *arguments, results, message
    )
    if status != 0:
        raise RefusalError(status, message.value.decode())
    return results[:]


def check(source, values):
    """Every kernel gives `source` the hashes and partitions that the model gives `values`."""
    expected = [hash_of(value) for value in values]
    for kernel in KERNELS:
        hashes, partitions = [], []
        for chunk in exports(source):
            hashes += run(tornado.tornado_hash_arrow, kernel, *chunk, c.c_uint64)
            partitions += run(tornado.tornado_partition_arrow, kernel, *chunk, c.c_uint32, PARTS)
        assert hashes == expected, kernel
        assert partitions == [(h >> 32) * PARTS >> 32 for h in expected], kernel


def hashes_by_value(source):
    hashes = []
    for schema, array in exports(source):
        column = Column(
            c.sizeof(Column), (ARROW_TYPE, 0, BY_VALUE), c.addressof(array), array.length
        )
        column.data = c.addressof(schema)
        results, message = (c.c_uint64 * array.length)(), (c.c_char * 256)()
        status = tornado.tornado_hash_column(
            HASHERS[KERNELS[0]], c.byref(column), c.c_size_t(array.length), results, message
        )
        if status != 0:
            raise RefusalError(status, message.value.decode())
        hashes += results
    return hashes


def check_slices(source, values):
    """Whole, sliced on and off the bytes and words of a bitmap, and empty."""
    count = len(values)
    for start, length in (
        (0, count),
        (1, count - 1),
        (3, 70),
        (64, 9),
        (count - 1, 1),
        (0, 0),
        (count, 0),
    ):
        check(source.slice(start, length), values[start : start + length])


def refusal(source, prepare=lambda schema, array: None):
    """The status and the message."""
    try:
        for schema, array in exports(source):
            prepare(schema, array)
            run(tornado.tornado_hash_arrow, KERNELS[0], schema, array, c.c_uint64)
    except RefusalError as error:
        return error.args
    raise AssertionError("it was accepted")
