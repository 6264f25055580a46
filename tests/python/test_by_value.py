"""Equal values of two types: they meet by value, and otherwise a sketch warns."""

import datetime as dt
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from tornadohash import HyperLogLog, MixedTypesWarning, Similarity, by_value

DAY = dt.datetime(2020, 2, 1)

# The columns in each line hold one value, and have different hashes.
EQUAL_VALUES = [
    ([3], [3.0], [Decimal("3.00")], pa.array([Decimal("3.0")], pa.decimal32(5, 1))),
    (pd.Series([3.0]), pd.Categorical([3])),
    ([Decimal("1.5")], [Decimal("1.50")], pl.Series([Decimal("1.5")], dtype=pl.Decimal(9, 4))),
    ([2**63], np.array([2.0**63]), [Decimal(2**63)]),
    (np.array([2**63], np.uint64), pl.Series([2**63], dtype=pl.Int128)),
    ([-(2**100)], [-(2.0**100)]),
    (
        [DAY],
        [DAY.date()],
        pa.array([DAY], pa.timestamp("ms", "UTC")),
        pd.Series([DAY], dtype="M8[s]"),
    ),
    tuple(np.array([DAY], f"M8[{unit}]") for unit in ("M", "D", "h", "10s", "ns")),
    tuple(np.array([1], "m8[s]").astype(f"m8[{unit}]") for unit in ("s", "ms", "us", "ps")),
    ([pa.MonthDayNano([0, 7, 0])], np.array([1], "m8[W]")),
    ([dt.time(0, 0, 5)], pa.array([5], pa.time32("s")), pl.Series([dt.time(0, 0, 5)])),
    ([[1, None]], pa.array([[1.0, None]])),
    ([{"a": (1, DAY)}], [{"a": (1, DAY.date())}]),
    ([{"a": 1, "b": 2}], [{"a": 1.0, "b": 2}]),
    ([(1, 2)], pa.table({"lone struct": [{"a": 1, "b": 2.0}]})),
    ({"a": ["x"], "b": [1]}, pa.table({"a": ["x"], "b": [1.0]}), [("x", Decimal("1.0"))]),
]


@pytest.mark.parametrize("columns", EQUAL_VALUES)
def test_equal_values_meet_by_value(hasher, hashes, columns):
    assert len({hashes(column)[0] for column in columns}) == len(columns)
    assert len({hashes(by_value(column))[0] for column in columns}) == 1
    assert len({hasher.partition(by_value(column), 2**31)[0] for column in columns}) == 1
    sketch = HyperLogLog()
    for column in columns:
        sketch.update(by_value(column))
    assert round(sketch.estimate()) == 1


@pytest.mark.parametrize("columns", EQUAL_VALUES)
def test_a_sketch_that_sees_two_types_warns(columns):
    first, *others = columns
    for other in others:
        ours, theirs = (pickle.loads(pickle.dumps(Similarity().update(c))) for c in (first, other))
        for call, argument in (
            (ours.copy().update, other),
            (ours.copy().merge, theirs),
            (ours.estimate, theirs),
            (ours.bounds, theirs),
        ):
            with pytest.warns(MixedTypesWarning, match="by_value") as caught:
                call(argument)
            assert [warning.filename for warning in caught] == [__file__]


def test_the_warning_names_both_types_once_and_as_an_error_changes_nothing():
    seconds = np.arange(3).astype("M8[s]")
    sketch = HyperLogLog().update(seconds)
    for later in seconds.astype("M8[ms]"), pa.chunked_array([[1], [2]], pa.timestamp("ms")):
        with pytest.raises(MixedTypesWarning, match=r"datetime64\[s\] and datetime64\[ms\]"):
            sketch.update(later)
    assert sketch == HyperLogLog().update(seconds)
    with pytest.warns(MixedTypesWarning, match=r"datetime64\[s\] and datetime64\[s\] by value"):
        sketch.update(by_value(seconds))
    sketch.update(by_value(seconds))
    months = pd.period_range("2020", periods=1, freq="M")
    with pytest.warns(MixedTypesWarning, match=r"period\[M\] and period\[D\]"):
        HyperLogLog().update(months).update(pa.array(months.array)).update(months.asfreq("D"))


def test_types_whose_equal_values_meet_do_not_warn():
    """Any warning fails a test."""
    sketch = HyperLogLog()
    for column in (
        *([1], np.int8([1]), [True], np.uint64([1]), pd.Categorical([1]), [None], np.array([])),
        *(pd.Series([np.nan]), ["a"], [b"a"], pl.Series(["a"]), [DAY], by_value([DAY.date()])),
    ):
        sketch.update(column)
    assert round(sketch.estimate()) == 3


def test_a_large_int_is_named_as_an_int():
    with pytest.warns(MixedTypesWarning, match="int and float"):
        HyperLogLog().update([2**70]).update([2.0**70])


def test_the_keys_are_those_of_the_format(hashes):
    assert hashes(by_value([3.0, -0.0, DAY.date()])) == hashes([3, 0]) + hashes([DAY])
    assert hashes(by_value([Decimal("-0.0150"), Decimal("19.90")])) == hashes(["-0.015", "19.9"])
    assert hashes(by_value([0.5])) == hashes([np.array(0.5, "<f8").tobytes()])
    assert hashes(by_value([2**200, 2**63, -1])) == hashes(
        [Decimal(n) for n in (2**200, 2**63, -1)]
    )


def test_by_value_a_column_may_mix_any_types(hashes):
    values = [3, 3.0, Decimal("3.00"), None, "a", DAY, DAY.date(), [1.0], (1, 2.0), float("nan")]
    values += [Decimal(1).scaleb(-scale) for scale in range(200)]
    for some in values, [value for value in values if not isinstance(value, tuple)]:
        assert hashes(by_value(some)) == [hashes(by_value([value]))[0] for value in some]
    with pytest.raises(TypeError, match="row 1 is NaN"):
        hashes(by_value(["fig", float("nan")]))


def test_one_column_of_a_row_can_go_by_value(hasher, hashes):
    expected = hasher.hash_rows([[1], [2.0]]).tolist()
    assert hasher.hash_rows([by_value([1.0]), [2.0]]).tolist() == expected
    assert hashes({"a": by_value(by_value([1.0])), "b": [2.0]}) == expected
    assert hasher.hash_rows(by_value([[1.0], [2.0]])).tolist() == hashes([(1, 2)])


def test_a_time_that_the_format_cannot_hold_is_refused(hasher):
    for times in np.array([1], "m8[ps]"), np.array([2**62], "M8[h]"):
        with pytest.raises(ValueError, match="64-bit count"):
            hasher.hash(by_value(times))
