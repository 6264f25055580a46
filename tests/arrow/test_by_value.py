"""Hashing by value, and the extension types whose storage is not their value."""

import math
from decimal import Decimal

import pyarrow as pa
import pytest
from consumer import TOO_LARGE, RefusalError, check, hashes_by_value
from format_model import Interval, Map, by_value, hash_of
from samples import digits, floats, signed, unsigned, with_nulls

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}
DAY = 86400 * 10**9
TIMES = [
    (pa.date32(), DAY),
    (pa.date64(), 10**6),
    *((pa.time32(unit), NANOSECONDS[unit]) for unit in ("s", "ms")),
    *((pa.time64(unit), NANOSECONDS[unit]) for unit in ("us", "ns")),
    *((pa.timestamp(unit, "Asia/Tokyo"), ticks) for unit, ticks in NANOSECONDS.items()),
    *((pa.duration(unit), ticks) for unit, ticks in NANOSECONDS.items()),
]


def stored(numbers, type_):
    data = b"".join(n.to_bytes(type_.byte_width, "little", signed=True) for n in numbers)
    return pa.Array.from_buffers(type_, len(numbers), [None, pa.py_buffer(data)])


def check_numbers(array, numbers):
    assert hashes_by_value(array) == [hash_of(n if n is None else by_value(n)) for n in numbers]


def test_equal_numbers_meet():
    three = [
        pa.array([3], pa.int8()),
        pa.array([3], pa.uint64()),
        pa.array([3.0], pa.float32()),
        pa.array([Decimal("3.00")]),
        pa.array([3.0]).dictionary_encode(),
    ]
    assert [hashes_by_value(array) for array in three] == [[hash_of(3)]] * len(three)


def test_a_large_uint64_is_not_a_negative_number():
    numbers = with_nulls(unsigned(64))
    check_numbers(pa.array(numbers, pa.uint64()), numbers)


@pytest.mark.parametrize(("type_", "code"), [(pa.float32(), "f"), (pa.float64(), "d")], ids=str)
def test_floats(type_, code):
    powers = [sign * 2.0**power for sign in (1, -1) for power in range(-2, 128)]
    numbers = [*floats(code), *powers, *(1.5 * power for power in powers)]
    if code == "d":
        numbers += [math.nextafter(power, to) for power in powers for to in (0, 4 * power)]
    check_numbers(pa.array(numbers, type_), numbers)


@pytest.mark.parametrize("scale", [-300, -38, -2, 0, 1, 2, 9, 38, 76, 300])
@pytest.mark.parametrize(
    ("kind", "precision"),
    [(pa.decimal32, 9), (pa.decimal64, 18), (pa.decimal128, 38), (pa.decimal256, 76)],
)
def test_decimals(kind, precision, scale):
    edges = [
        n * 10**zeros
        for n in (1, -15, 2**63, 2**127 - 1, 2**127, -(2**127), -(2**127) - 1)
        for zeros in range(40)
    ]
    numbers = [n for n in [*digits(precision), *edges] if abs(n) < 10**precision]
    check_numbers(
        stored(numbers, kind(precision, scale)), [Decimal(f"{n}e{-scale}") for n in numbers]
    )


def test_a_vast_scale_is_refused_only_by_value():
    array = stored([5], pa.decimal128(9, 40000))
    check(array, [5])
    with pytest.raises(RefusalError, match="scale must be from") as refusal:
        hashes_by_value(array)
    assert refusal.value.args[0] == TOO_LARGE


@pytest.mark.parametrize(("type_", "nanoseconds"), TIMES, ids=str)
def test_times_are_intervals(type_, nanoseconds):
    counts = [*signed(type_.bit_width), 1000, -1000, -1, 1]
    assert hashes_by_value(stored(counts, type_)) == [
        hash_of(Interval(n * nanoseconds)) for n in counts
    ]


def test_it_holds_at_every_depth():
    type_ = pa.map_(
        pa.float64(), pa.struct({"at": pa.timestamp("s"), "all": pa.list_(pa.uint64())})
    )
    array = pa.array([[(2.0, {"at": 1, "all": [2**63, 1]})]], type_)
    value = Map([(2, (Interval(10**9), [2**63, 1]))])
    assert hashes_by_value(array) == [hash_of(value)]
    assert hashes_by_value(pa.table({"a": [1.0], "b": array})) == [hash_of((1, value))]


def test_bool8_is_true_for_all_but_zero():
    array = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, 1, 2, -1, None], pa.int8()))
    values = [False, True, True, True, None]
    check(array, values)
    check(pa.ListArray.from_arrays([0, 5], array), [values])
    check(pa.DictionaryArray.from_arrays([3, 0], array), [True, False])
    check(pa.RunEndEncodedArray.from_arrays([1, 2, 3, 4, 5], array), values)


@pytest.mark.parametrize(("name", "number"), [("hugeint", -5), ("uhugeint", 2**128 - 5)])
def test_duckdbs_opaque_integers_are_numbers_by_value(name, number):
    data = (number % 2**128).to_bytes(16, "little")
    type_ = pa.opaque(pa.binary(16), name, "DuckDB")
    array = pa.ExtensionArray.from_storage(type_, pa.array([data], pa.binary(16)))
    check(array, [data])
    assert hashes_by_value(array) == [hash_of(number)]
