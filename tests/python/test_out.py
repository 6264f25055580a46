"""Results in the caller's own array."""

import tracemalloc

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from tornadohash import Similarity

KEYS = np.arange(5000, dtype=np.uint64)


def test_every_call_fills_and_returns_out(hasher):
    table = pa.table({"a": KEYS, "b": KEYS})
    for call in (
        lambda **out: hasher.hash(KEYS, **out),
        lambda **out: hasher.hash(table.to_reader(999), **out),
        lambda **out: hasher.hash_rows([KEYS, KEYS], **out),
        lambda **out: hasher.partition(KEYS, 7, **out),
        lambda **out: hasher.partition_rows(table, 7, **out),
        Similarity().update(KEYS).signature,
    ):
        expected = call()
        unaligned = np.zeros(expected.nbytes + 1, np.uint8)[1:].view(expected.dtype)
        for out in np.zeros_like(expected), np.zeros_like(expected).repeat(2)[::-2], unaligned:
            assert call(out=out) is out
            assert np.array_equal(out, expected)


@pytest.mark.parametrize("shift", [-700, -1, 0, 1, 700])
@pytest.mark.parametrize("wrap", [np.asarray, pa.array, pl.Series])
def test_out_may_overlap_the_input(hasher, wrap, shift):
    for memory in np.zeros(7000, np.uint64), np.frombuffer(bytearray(56_000), np.uint64):
        memory[1000:6000] = KEYS
        keys, out = wrap(memory[1000:6000]), memory[1000 + shift : 6000 + shift]
        assert np.array_equal(
            hasher.hash_rows([keys, keys], out=out), hasher.hash_rows([KEYS, KEYS])
        )


def test_out_saves_the_allocation(hasher, tmp_path):
    keys = np.arange(100_000)
    for out in (
        np.empty(len(keys), np.uint64),
        np.memmap(tmp_path / "out", "u8", "w+", shape=len(keys)),
    ):
        tracemalloc.start()
        hasher.hash(keys, out=out)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert peak < keys.nbytes / 10


@pytest.mark.parametrize(
    ("out", "error", "cause"),
    [
        ([0, 0], TypeError, "array of uint64, not list"),
        (np.zeros(2, np.int64), TypeError, "not one of int64"),
        (np.zeros(2, np.dtype(np.uint64).newbyteorder()), TypeError, "not one of"),
        (np.zeros(3, np.uint64), ValueError, r"shape \(2,\), not the shape \(3,\)"),
        (np.zeros((2, 1), np.uint64), ValueError, r"not the shape \(2, 1\)"),
        (np.frombuffer(bytes(16), np.uint64), ValueError, "read-only"),
    ],
)
def test_a_bad_out_is_refused_and_left_alone(hasher, out, error, cause):
    for values in [1, 2], pa.table({"a": [1, 2]}).to_reader():
        with pytest.raises(error, match=cause):
            hasher.hash(values, out=out)
        assert not np.any(out)
