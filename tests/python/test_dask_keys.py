"""Every key that Dask shuffles by, hashed as the type that is declared."""

from decimal import Decimal

import dask
import dask.dataframe as dd
import frames
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from tornadohash import Hasher, HyperLogLog, MixedTypesWarning, by_value
from tornadohash.dask import count_distinct, hll, shuffle

NOON = pd.Timestamp("2020-01-01 12:00")


@pytest.fixture(autouse=True)
def objects_stay_objects():
    with dask.config.set({"dataframe.convert-string": False, "scheduler": "sync"}):
        yield


def of_partitions(partitions, meta=None):
    meta = partitions[0].iloc[:0] if meta is None else meta
    return dd.from_delayed(list(map(dask.delayed, partitions)), meta=meta, verify_meta=False)


def split(table, count=3):
    return of_partitions([table.iloc[start::count] for start in range(count)])


def pieces(collection):
    return dask.compute(*collection.to_delayed())


def places(collection, column="row"):
    """The partition of each row."""
    return {row: i for i, piece in enumerate(pieces(collection)) for row in piece[column]}


def joined_rows(left, right):
    pairs = zip(pieces(left), pieces(right), strict=True)
    return sum(len(ours.merge(theirs, on="key")) for ours, theirs in pairs)


@pytest.mark.parametrize("seed", range(len(frames.KINDS)))
def test_any_frame_arrives_whole_where_its_keys_belong(hasher, seed):
    random = np.random.default_rng(seed)
    table = frames.random_frame(random, frames.KINDS[seed])
    label, parts = table.columns[0], int(random.integers(1, 6))
    order = np.concatenate([np.arange(len(table))[start::3] for start in range(3)])
    wanted = hasher.partition(table.loc[:, table.columns.isin([label])], parts)
    with dask.config.set({"dataframe.shuffle.method": ["tasks", "disk"][seed % 2]}):
        found = pieces(shuffle(split(table), label, parts, hasher=hasher))
    assert len(found) == parts
    for part, piece in enumerate(found):
        expected = table.iloc[order[wanted[order] == part]]
        assert piece.columns.identical(table.columns) and piece.index.names == table.index.names
        assert piece.empty or list(piece.dtypes) == list(table.dtypes)
        assert sorted(zip(hasher.hash(piece), hasher.hash(piece.index), strict=True)) == sorted(
            zip(hasher.hash(expected), hasher.hash(expected.index), strict=True)
        )
    assert hll(split(table), hasher=hasher).compute() == HyperLogLog(hasher).update(table)


@pytest.mark.parametrize("seed", range(12))
def test_joining_partition_by_partition_gives_the_rows_of_a_merge(seed):
    random = np.random.default_rng(seed)
    kinds = [kind for kind in frames.KINDS if pd.Series(kind[0]).dtype.kind in "iuMm"]
    kind = frames.pick(random, kinds)
    left, right = (frames.random_column(random, kind).to_frame("key") for _ in range(2))
    shuffled = shuffle(split(left, 2), "key", 4), shuffle(split(right, 5), "key", 4)
    assert joined_rows(*shuffled) == len(split(left).merge(split(right), on="key").compute()) > 0


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (lambda frame: {"on": "a"}, ["a"]),
        (lambda frame: {"on": ("a", "b")}, ["a", "b"]),
        (lambda frame: {"on": pd.Index(["b", "a"])}, ["b", "a"]),
        (lambda frame: {"on": "place"}, ["place"]),
        (lambda frame: {"on": ["place", "a"]}, ["place", "a"]),
        (lambda frame: {"on": frame.row % 3}, ["b"]),
        (lambda frame: {"on": frame[["a", "b"]]}, ["a", "b"]),
        (lambda frame: {"on": frame.index}, ["place"]),
        (lambda frame: {"on_index": True}, ["place"]),
    ],
)
def test_each_way_to_name_a_key_means_what_it_does_in_dask(hasher, arguments, keys):
    rows = np.arange(120)
    table = pd.DataFrame({"a": rows % 4, "b": rows % 3, "place": rows % 5, "row": rows})
    frame = split(table.set_index("place"))
    theirs = places(frame.shuffle(**arguments(frame), npartitions=7))
    assert (table.row.map(theirs).groupby([table[key] for key in keys]).nunique() == 1).all()
    ours = places(shuffle(frame, **arguments(frame), parts=7, hasher=hasher))
    assert ours == dict(enumerate(hasher.partition(table[keys], 7)))


def test_a_series_and_an_index_can_be_shuffled(hasher):
    series = pd.Series(np.arange(20) % 6, np.arange(20) * 2, name="n")
    for part, piece in enumerate(pieces(shuffle(split(series), "n", hasher=hasher))):
        pd.testing.assert_series_equal(
            piece.sort_index(), series[hasher.partition(series, 3) == part]
        )
    for part, piece in enumerate(
        pieces(shuffle(split(series).index, on_index=True, hasher=hasher))
    ):
        assert sorted(piece) == list(series.index[hasher.partition(series.index, 3) == part])


def test_levels_named_by_numbers_come_back_in_their_places():
    table = pd.DataFrame([[10, "a", 1.0], [20, "a", 2.0]]).set_index([2, 0])
    for on in 1, 0, [2, 1]:
        pd.testing.assert_frame_equal(shuffle(split(table, 2), on).compute().sort_index(), table)


def test_categories_that_differ_by_partition_are_united():
    frame = split(pd.DataFrame({"key": [1, 1, 1], "name": list("abc")})).astype(
        {"name": "category"}
    )
    [piece] = pieces(shuffle(frame, "key", 1))
    assert piece.name.dtype == "category" and sorted(piece.name) == list("abc")


@pytest.mark.parametrize("names", [([2**62 + 1], [0.5], [None]), (["a"], [np.nan], ["b"])])
def test_categories_of_several_types_keep_their_values(names):
    columns = [pd.Categorical(each) for each in names]
    frame = of_partitions([pd.DataFrame({"key": 1, "name": each}, each) for each in columns])
    [piece], [series] = pieces(shuffle(frame, "key", 1)), pieces(shuffle(frame.name, frame.key, 1))
    for found in piece.name, piece.index, series:
        assert found.dtype == "category" and found.isna().sum() == 1
        assert set(found.dropna().array.tolist()) == {n for (n,) in names if not pd.isna(n)}


def test_a_gap_from_a_left_join_changes_no_key():
    left = dd.from_pandas(pd.DataFrame({"id": range(400)}), 4)
    right = pd.DataFrame({"id": range(1, 400), "key": np.arange(1, 400) % 50})
    joined = left.merge(right, on="id", how="left")
    assert {str(piece.key.dtype) for piece in pieces(joined)} == {"int64", "float64"}
    assert count_distinct(joined.key).compute() == 50
    keys = dd.from_pandas(pd.DataFrame({"key": range(50)}), 2)
    assert joined_rows(shuffle(joined, "key", 5), shuffle(keys, "key", 5)) == 399


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        (pd.array([3, None], "Int32"), [3.0, np.nan]),
        (pd.array([2**63, None], "UInt64"), [2.0**63, np.nan]),
        (pd.array([3, None], "int64[pyarrow]"), pd.Categorical([3.0, None])),
        (pd.array([True, None]), frames.objects([True, np.nan])),
        (pd.array([2**62 + 1, 3]), frames.objects([2**62 + 1, 3.0])),
        (pd.Categorical([3, None]), [3.0, np.nan]),
        ([3.0, 4.0], [3, 4]),
        ([3.0, np.nan], pd.array([3, None])),
        ([3.0, 0.5], frames.objects([3, 0.5])),
        (np.array([3, 4], complex), [3, 4]),
        (np.array([NOON, "NaT"], "M8[s]"), np.array([NOON, "NaT"], "M8[ns]")),
        (np.array([NOON, "NaT"], "M8[ns]"), frames.objects([NOON.to_pydatetime(), None])),
        (np.array([5], "m8[ms]"), np.array([5000], "m8[us]")),
        (np.array(["NaT"], "M8[s]"), [np.nan]),
        (frames.in_arrow([NOON], pa.timestamp("ms")), [NOON]),
        (frames.in_arrow([NOON.date()], pa.date32()), frames.objects([NOON.date()])),
        (frames.in_arrow([Decimal("1.50")], pa.decimal128(9, 2)), [Decimal("1.5")]),
        (frames.in_arrow([[1]], pa.list_(pa.int64())), [np.array([1.0])]),
        (pd.interval_range(0, 2), pd.interval_range(0.0, 2.0)),
    ],
    ids=lambda values: str(pd.Series(values).dtype),
)
def test_a_partition_is_hashed_as_the_declared_type(declared, actual):
    wanted = pd.DataFrame({"key": declared}).assign(row=lambda table: range(len(table)))
    frame = of_partitions([wanted.assign(key=actual)], wanted.iloc[:0])
    assert hll(frame.key).compute() == HyperLogLog().update(wanted.key)
    assert places(shuffle(frame, "key", 61)) == dict(enumerate(Hasher().partition(wanted.key, 61)))


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ([1], [1.0, 1.25, 1.5]),
        ([1], [1.0, 1e300, np.inf]),
        ([1.0], [1, 2**62 + 1, 2**62 + 2]),
        ([1.0], [1, Decimal("0.1"), Decimal("0.100000000000000000001")]),
        (np.array([0], "M8[s]"), np.array([0, 250, 500], "M8[ms]")),
    ],
)
def test_what_the_declared_type_cannot_hold_is_not_rounded(declared, actual):
    series = of_partitions([pd.Series(declared), pd.Series(actual)])
    with pytest.warns(MixedTypesWarning):
        assert count_distinct(series).compute() == 3


def test_by_value_joins_integers_to_floats_however_it_is_asked_for():
    whole, real = (
        split(pd.DataFrame({"key": np.arange(100, dtype=kind)})) for kind in (int, float)
    )
    assert joined_rows(shuffle(whole, "key"), shuffle(real, "key")) < 100
    for other in (
        shuffle(real, "key", by_value=True),
        shuffle(by_value(real), "key"),
        shuffle(real, by_value("key")),
        shuffle(real, [by_value(real.key)]),
    ):
        assert joined_rows(shuffle(whole, "key", by_value=True), other) == 100


def test_partitions_of_objects_of_two_types_warn_unless_counted_by_value():
    series = of_partitions([frames.objects([Decimal(text)]) for text in ("1.5", "1.50")])
    with pytest.warns(MixedTypesWarning, match="scale 1 and Decimal of scale 2"):
        assert count_distinct(series).compute() == 2
    assert count_distinct(by_value(series)).compute() == 1
    assert count_distinct(series, by_value=True).compute() == 1


def test_unknown_categories_of_two_types_warn_in_a_shuffle():
    tables = [pd.DataFrame({"key": keys}) for keys in ([1, 2], [1.0, np.nan])]
    frame = of_partitions(tables).astype("category")
    with pytest.warns(MixedTypesWarning, match="partitions' keys"):
        shuffle(frame, "key", 1).compute()
    assert sorted(len(piece) for piece in pieces(shuffle(frame, by_value("key"), 16)))[-1] == 2


def test_keys_picked_by_their_hashes_are_refused_but_a_partition_is_counted():
    table = pd.DataFrame({"key": np.arange(400_000)})
    with pytest.raises(ValueError, match="seed"):
        count_distinct(split(table[Hasher().hash(table) % 10 == 0])).compute()
    first = shuffle(split(table), "key", 8).partitions[0]
    assert count_distinct(first).compute() == pytest.approx(50_000, rel=0.04)


def test_a_key_that_is_not_aligned_is_refused():
    table = pd.DataFrame({"key": range(6)})
    with pytest.raises(ValueError, match="2 partitions and the frame 3"):
        shuffle(split(table), split(table, 2).key)
    with pytest.raises(ValueError, match="not aligned"):
        shuffle(split(table), split(table[::-1]).key).compute()
    with pytest.raises(TypeError, match="either `on` or on_index"):
        shuffle(split(table), "key", on_index=True)


def test_a_key_may_have_rows_that_a_filter_took_from_the_frame(hasher):
    table = pd.DataFrame({"key": np.arange(30) % 7, "row": range(30)})
    frame, kept = dd.from_pandas(table, 3), table[table.row % 3 > 0]
    found = places(shuffle(frame[frame.row % 3 > 0], frame.key * 2, 5, hasher=hasher))
    assert found == dict(zip(kept.row, hasher.partition(kept.key * 2, 5), strict=True))


@pytest.mark.parametrize(
    "step",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("name"),
        lambda frame: frame.sort_values("name"),
        lambda frame: frame.repartition(npartitions=9),
        lambda frame: frame[["key", "row"]],
        lambda frame: frame.merge(frame[["row"]], on="row"),
    ],
)
def test_a_frame_is_shuffled_whatever_dask_makes_of_its_partitions(hasher, tmp_path, step):
    rows = np.arange(24)
    table = pd.DataFrame({"key": rows % 7, "name": list("xyz") * 8, "row": rows, "a": 0, "b": 0})
    dd.from_pandas(table, 4).to_parquet(tmp_path)
    frame = step(dd.read_parquet(tmp_path))
    for on, parts in ("key", frame.npartitions), (frame.key + 0, 2):
        found = places(shuffle(frame, on, parts, hasher=hasher))
        assert found == dict(enumerate(hasher.partition(table.key, parts)))
