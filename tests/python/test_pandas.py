import datetime as dt
import enum
import subprocess
import sys
from decimal import Decimal

import frames
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from tornadohash import MixedTypesWarning

MOMENT = dt.datetime(2013, 1, 1, 5, tzinfo=dt.UTC)


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ([3, -1], "int32"),
        ([True, False], "bool"),
        ([0.5, None], "float32"),
        ([2**62 + 1, None], "Int64"),
        ([2**64 - 1, None], "UInt64"),
        ([0.5, None], "Float64"),
        ([True, None, False], "boolean"),
        (["é", None], "str"),
        (["é", None], "string[python]"),
        (["é", None], "object"),
        ([Decimal("1.5"), None], "object"),
        ([2**62 + 1, None], "int64[pyarrow]"),
        (["b", None, "a", "b"], "category"),
        ([2**62 + 1, None], pd.CategoricalDtype([7, 2**62 + 1])),
        ([None, None], "category"),
        ([MOMENT, None], "datetime64[us, Asia/Tokyo]"),
        ([MOMENT.replace(tzinfo=None), None], "datetime64[us]"),
        ([dt.timedelta(1), None], "timedelta64[us]"),
        ([0.5, None], "Sparse[float]"),
        ([0, 2**62 + 1], "Sparse[int]"),
    ],
    ids=str,
)
def test_a_dtype_hashes_as_its_values_in_every_container(hasher, hashes, values, dtype):
    series = pd.Series(values, dtype=dtype, index=range(9, 9 + len(values)))
    for same in series, series.array, pd.Index(series), series.to_frame():
        assert hashes(same) == hashes(values)
    assert hashes(series.iloc[::-1]) == hashes(values[::-1])
    assert hashes(series.iloc[:0]) == []
    frame = pd.DataFrame({"x": series, "y": 1})
    assert hashes(frame) == hasher.hash_rows([values, [1] * len(values)]).tolist()


def test_null_is_whatever_isna_reports(hashes):
    floats = np.array([1.0, np.nan])
    for series in pd.Series(floats), pd.Series(floats, dtype=object):
        assert hashes(series) == hashes(series.to_frame()) == hashes([1.0, None])
    assert hashes(pd.Series(["a", np.nan, pd.NA], dtype=object)) == hashes(["a", None, None])
    kept = pd.Series(pd.arrays.ArrowExtensionArray(pa.array(floats)))
    assert not kept.isna().any()
    assert hashes(kept) == hashes(floats) != hashes([1.0, None])


def test_sparse_integers_with_gaps_stay_integers(hashes):
    for kind in "integer", "block":
        for fill, gap in (np.nan, None), (5, 5):
            sparse = pd.arrays.SparseArray.from_indices([2**62 + 1], [1], 3, fill, kind)
            assert hashes(sparse) == hashes([gap, 2**62 + 1, gap])


def test_labels_do_not_matter(hasher, hashes):
    expected = hasher.hash_rows([[1, 2], [3, 4]]).tolist()
    for labels in ["a", "a"], [0, ("x", 1)], ["\0", "\ud800"]:
        columns = pd.Index(labels, object, tupleize_cols=False)
        assert hashes(pd.DataFrame([[1, 3], [2, 4]], ["x", "y"], columns)) == expected


def test_a_multi_index_is_a_table(hasher, hashes):
    columns = [[1, 2], ["a", None]]
    assert hashes(pd.MultiIndex.from_arrays(columns)) == hasher.hash_rows(columns).tolist()


def test_categories_may_be_chunked(hashes):
    categories = pd.arrays.ArrowExtensionArray(pa.chunked_array([["a"], ["b"]]))
    assert hashes(pd.Categorical.from_codes([1, -1], categories)) == hashes(["b", None])


def test_chunked_categories_keep_their_unit(hashes):
    times = pa.chunked_array([[1], [2]], pa.time32("s"))
    categorical = pd.Categorical.from_codes([0, 1], pd.arrays.ArrowExtensionArray(times))
    assert hashes(categorical) == hashes(times) == hashes([1, 2])


@pytest.mark.parametrize("level", [[2**62 + 1, 5], [True, False], pd.Categorical([2**62 + 1, 5])])
def test_a_gap_in_a_level_does_not_change_the_other_rows(hashes, level):
    index = pd.MultiIndex([level, ["x", "y"]], [[0, 1, -1], [0, 0, 1]])
    rows = [(level[0], "x"), (level[1], "x"), (None, "y")]
    assert hashes(index) == [hashes([row])[0] for row in rows]


def test_levels_named_by_numbers_are_taken_by_position(hashes):
    index = pd.DataFrame([[10, "a", 1.0], [20, "a", 2.0]]).set_index([2, 0]).index
    assert hashes(index) == hashes([(1.0, 10), (2.0, 20)])


@pytest.mark.parametrize(
    "series",
    [
        pd.Series(pd.PeriodIndex(["2020-01", None, "1960-05"], freq="M")),
        pd.Series(pd.IntervalIndex.from_tuples([(0.5, 1), None, (2, 3)])),
        pd.Series(pd.interval_range(pd.Timestamp(MOMENT), periods=2)),
        pd.cut(pd.Series([1, 9, 3]), [0, 2, 4]),
    ],
    ids=lambda series: str(series.dtype),
)
def test_periods_and_intervals_hash_as_through_pyarrow(hashes, series):
    objects = series.astype(object)
    plain = series
    if series.dtype == "category":
        plain = pa.array([None if pd.isna(i) else {"a": i.left, "b": i.right} for i in objects])
    assert hashes(series) == hashes(objects) == hashes(pa.array(plain))


def test_objects_of_any_types_may_share_a_column(hashes):
    values = [1, "a", None, (1, 2), (1, 2, "x"), [1], 2**70, MOMENT, {"a": 1}, "b", 7]
    for some in values, [value for value in values if not isinstance(value, tuple)]:
        assert hashes(pd.Series(some)) == [hashes([value])[0] for value in some]
    with pytest.warns(MixedTypesWarning, match="float and int"):
        assert hashes(pd.Series([1, 1.0], dtype=object)) == hashes([1]) + hashes([1.0])


def test_enums_and_empty_tuples_can_be_keys(hashes):
    size = enum.Enum("Size", {"S": "small", "L": "large"})
    for dtype in object, "category":
        assert hashes(pd.Series([size.L, None], dtype=dtype)) == hashes(["large", None])
    tags = pd.Series([(), ("a",), ("a", "b")])
    assert hashes(tags) == hashes([[]]) + hashes(["a"]) + hashes([("a", "b")])


def test_a_value_without_a_key_names_its_column(hasher):
    with pytest.raises(TypeError, match=r"column 'span'.*range"):
        hasher.hash(pd.DataFrame({"span": [range(2), range(3)]}))


@pytest.mark.parametrize("seed", range(150))
def test_rows_share_a_hash_exactly_where_groupby_puts_them_together(hasher, seed):
    random = np.random.default_rng(seed)
    table = frames.random_frame(random, frames.KINDS[seed % len(frames.KINDS)])
    hashed = hasher.hash(table)
    numbered = table.set_axis(range(table.shape[1]), axis="columns").reset_index(drop=True)
    groups = numbered.groupby(list(numbered), dropna=False, observed=True, sort=False).ngroup()
    assert len(set(zip(groups, hashed, strict=True))) == groups.nunique() == len(set(hashed))
    for row in random.integers(len(table), size=3):
        assert hasher.hash(table.iloc[row : row + 1]) == hashed[row]
    assert hasher.hash(table.index[3:4]) == hasher.hash(table.index)[3]


def test_pandas_needs_no_pyarrow(hashes):
    script = """
import sys
sys.modules["pyarrow"] = None
import tornadohash
assert not {"pandas", "polars", "dask", "duckdb"} & set(sys.modules)
import pandas as pd
frame = pd.DataFrame({"a": ["x", None], "b": pd.array([None, 1])})
print(tornadohash.Hasher(42).hash(frame).tolist())
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == str(hashes({"a": ["x", None], "b": [None, 1]}))
