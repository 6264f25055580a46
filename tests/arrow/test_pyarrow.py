"""Arrays and record batches that pyarrow exports."""

import ctypes

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from consumer import BAD_ARGUMENT, BAD_COLUMN, check, check_slices, refusal
from samples import (
    BINARY,
    BOOLEANS,
    LABELS,
    ROWS,
    TEXT,
    as_decimals,
    between,
    digits,
    fixed,
    floats,
    signed,
    unsigned,
    with_nulls,
)

WIDTHS = 8, 16, 32, 64
UNITS = "s", "ms", "us", "ns"
TYPES = {
    pa.null(): [None] * ROWS,
    pa.bool_(): BOOLEANS,
    **{pa.type_for_alias(f"int{bits}"): signed(bits) for bits in WIDTHS},
    **{pa.type_for_alias(f"uint{bits}"): unsigned(bits) for bits in WIDTHS},
    pa.float16(): floats("e"),
    pa.float32(): floats("f"),
    pa.float64(): floats("d"),
    pa.decimal32(9, 2): digits(9),
    pa.decimal64(18, 0): digits(18),
    pa.decimal128(38, 10): digits(38),
    pa.decimal128(5, -3): digits(5),
    pa.decimal256(76, 4): digits(76),
    pa.date32(): signed(32),
    pa.date64(): [days * 86400000 for days in signed(32)],
    **{pa.time32(unit): between(0, 86399) for unit in UNITS[:2]},
    **{pa.time64(unit): between(0, 86399999999) for unit in UNITS[2:]},
    **{pa.timestamp(unit, zone): signed(64) for unit in UNITS for zone in (None, "Asia/Tokyo")},
    **{pa.duration(unit): signed(64) for unit in UNITS},
    **dict.fromkeys([pa.string(), pa.large_string(), pa.string_view()], TEXT),
    **dict.fromkeys([pa.binary(), pa.large_binary(), pa.binary_view()], BINARY),
    **{pa.binary(width): fixed(width) for width in (0, 1, 13, 300)},
    pa.uuid(): fixed(16),
    pa.json_(): TEXT,
}


def array_of(values, type_):
    if isinstance(type_, pa.BaseExtensionType):
        return type_.wrap_array(pa.array(values, type_.storage_type))
    return pa.array(
        as_decimals(values, type_.scale) if pa.types.is_decimal(type_) else values, type_
    )


@pytest.mark.parametrize("type_", TYPES, ids=str)
def test_flat_arrays(type_, nulls):
    values = nulls(TYPES[type_])
    check_slices(array_of(values, type_), values)
    check(array_of([], type_), [])


@pytest.mark.parametrize("type_", TYPES, ids=str)
def test_dictionaries_and_runs_of_every_type(type_):
    values = with_nulls(TYPES[type_])[5:45]
    dictionary = array_of([None] * 3 + values, type_).slice(3)
    indices = with_nulls(between(0, 39), 1)
    encoded = pa.DictionaryArray.from_arrays(pa.array(indices, pa.int16()), dictionary)
    check_slices(encoded, [None if i is None else values[i] for i in indices])
    runs = pa.RunEndEncodedArray.from_arrays(range(3, 121, 3), dictionary)
    check_slices(runs, [value for value in values for _ in range(3)])


@pytest.mark.parametrize("index", [f"{sign}int{bits}" for sign in ("", "u") for bits in WIDTHS])
def test_every_type_of_index(index, nulls):
    values = nulls(LABELS)
    encoded = pa.array(values, pa.string()).dictionary_encode()
    check_slices(encoded.cast(pa.dictionary(index, pa.string())), values)


@pytest.mark.parametrize("end", ["int16", "int32", "int64"])
def test_every_type_of_run_end(end, nulls):
    values = nulls(sorted(LABELS))
    check_slices(pc.run_end_encode(pa.array(values, pa.string()), run_end_type=end), values)


def test_views_over_several_buffers():
    views = pa.concat_arrays([pa.array(TEXT, pa.string_view()) for _ in range(3)])
    assert len(views.buffers()) >= 2 + 3
    check_slices(views, TEXT * 3)


def test_a_batch_of_every_type():
    columns = [with_nulls(values, seed) for seed, values in enumerate(TYPES.values())]
    batch = pa.record_batch(list(map(array_of, columns, TYPES)), names=list(map(str, TYPES)))
    check_slices(batch, list(zip(*columns, strict=True)))
    check_slices(batch.select([5]), columns[5])


def test_a_long_struct_with_null_rows_and_sliced_encoded_fields():
    numbers = with_nulls(range(9001))
    labels = with_nulls(LABELS * 30, 1)
    is_null = np.arange(9000) % 4000 < 1500
    fields = [
        pa.array(numbers).slice(1),
        pa.array(labels).dictionary_encode(),
        pc.run_end_encode(pa.array(labels)),
    ]
    rows = zip(numbers[1:], labels, labels, strict=True)
    check_slices(
        pa.StructArray.from_arrays(fields, names=list("abc"), mask=pa.array(is_null)),
        [None if null else row for null, row in zip(is_null, rows, strict=True)],
    )


def test_a_batch_without_columns_is_refused():
    assert refusal(pa.record_batch({"id": [1]}).select([])) == (
        BAD_ARGUMENT,
        "a row needs at least one column",
    )


def test_a_released_array_is_refused():
    outcome = refusal(pa.array([1]), lambda _, array: array.release(ctypes.byref(array)))
    assert outcome == (BAD_COLUMN, "column 0: its array has been released")


def test_what_pyarrow_exports_unchecked_is_refused():
    offsets = pa.py_buffer(np.array([0, 3, 1, 4], np.int32))
    falling = pa.Array.from_buffers(pa.string(), 3, [None, offsets, pa.py_buffer(b"abcd")])
    stray = pa.DictionaryArray.from_arrays(pa.array([0, 2]), ["a", "b"], safe=False)
    for array, cause in (falling, "offsets fall"), (stray, "dictionary index 2 is out of range"):
        status, message = refusal(pa.record_batch({"city": array}))
        assert status == BAD_COLUMN
        assert message.startswith(f'column 0 "city": {cause}')
