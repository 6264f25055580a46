import sys
import tracemalloc

import numpy as np
import pyarrow as pa
import pytest

NUMBERS = ["?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]
TEXTS = ["", "a", "a\0b", "twenty-one characters"]


def layouts(array):
    swapped = array.astype(array.dtype.newbyteorder())
    unaligned = np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1)  # and read-only
    return [array, swapped, unaligned, swapped.repeat(3)[::3], array[::-1].copy()[::-1]]


@pytest.mark.parametrize("dtype", NUMBERS)
def test_numbers_hash_alike_in_any_layout(hashes, dtype):
    array = np.frombuffer(np.random.default_rng(1).bytes(8 * 301), dtype, 301)
    expected = hashes(array.tolist())
    for layout in layouts(array):
        assert hashes(layout) == expected
        assert hashes(layout[:0]) == []
    assert hashes(np.broadcast_to(array[0], 5)) == expected[:1] * 5


@pytest.mark.parametrize("texts", [TEXTS, [*TEXTS, "é", "🐢"], ["", ""]])
def test_strings_hash_without_their_padding(hashes, texts):
    expected = hashes(texts)
    encoded = np.array([text.encode() for text in texts])
    for array in *layouts(np.array(texts)), *layouts(encoded):
        assert hashes(array) == expected
        assert hashes(array[:0]) == []
    assert hashes(np.array(texts, object)) == hashes(np.array(texts, "T")) == expected


def test_void_keeps_its_trailing_zeros(hashes):
    assert hashes(np.frombuffer(b"a\0bc", "V2")) == hashes([b"a\0", b"bc"])


@pytest.mark.parametrize("missing", [None, np.nan])
def test_the_missing_string_is_null(hashes, missing):
    array = np.array(["a", missing], np.dtypes.StringDType(na_object=missing))
    assert hashes(array) == hashes(["a", None])


@pytest.mark.parametrize("dtype", ["M8[D]", "M8[s]", "M8[ns]", "m8[ms]"])
def test_times_hash_as_their_counts_and_nat_as_null(hashes, dtype):
    array = np.array([-3, "NaT", 15706], dtype)
    for layout in layouts(array):
        assert hashes(layout) == hashes([-3, None, 15706]) == hashes(pa.array(array))


@pytest.mark.parametrize("dtype", ["?", "i4", ">f8", "M8[s]", "S", "U", "O"])
def test_masked_values_are_null(hashes, dtype):
    plain = np.arange(20).astype(dtype)
    mask = np.arange(20) % 3 == 0
    expected = np.where(mask, np.uint64(hashes([None])[0]), np.array(hashes(plain), np.uint64))
    assert hashes(np.ma.array(plain, mask=mask)) == expected.tolist()
    assert hashes(np.ma.array(plain, mask=mask)[1::2]) == expected[1::2].tolist()
    assert hashes(np.ma.array(plain)) == hashes(plain)


def test_what_lies_under_a_mask_is_ignored(hashes):
    array = np.ma.array([1, object(), "a"], mask=[0, 1, 1], dtype=object)
    assert hashes(array) == hashes([1, None, None])


def test_a_structured_array_is_a_table(hasher, hashes):
    table = np.array([(1, "a"), (2, "b")], [("id", "i2"), ("name", "U3")])
    assert hashes(table) == hasher.hash_rows([[1, 2], ["a", "b"]]).tolist()


def test_a_field_may_hold_arrays_or_records(hasher, hashes):
    table = np.array([([1, 2], (3, "a"))], [("pair", "i2", 2), ("record", "i1,U1")])
    assert hashes(table) == hasher.hash_rows([[[1, 2]], [(3, "a")]]).tolist()


def test_contiguous_numbers_are_not_copied(hasher):
    keys = np.arange(100_000)
    tracemalloc.start()
    hasher.hash(keys)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert keys.nbytes <= peak < 1.05 * keys.nbytes


def test_input_is_let_go_after_success_and_failure(hasher):
    keys = np.arange(3)
    before = sys.getrefcount(keys)
    hasher.hash(keys)
    with pytest.raises(ValueError, match="index"):
        hasher.hash_rows([keys, pa.DictionaryArray.from_arrays([5] * 3, ["a"], safe=False)])
    assert sys.getrefcount(keys) == before


@pytest.mark.parametrize(
    ("array", "error", "cause"),
    [
        (np.array(1), ValueError, "1 dimension, not 0"),
        (np.zeros((2, 2)), ValueError, "1 dimension, not 2"),
        (np.zeros(2, complex), TypeError, "complex128"),
        (np.zeros(2, np.longdouble), TypeError, "dtype"),
        (np.array([1, "a"], object), TypeError, "mix int and str"),
    ],
)
def test_bad_arrays_are_refused_by_name(hasher, array, error, cause):
    with pytest.raises(error, match=cause):
        hasher.hash(array)
