"""Nested arrays through the exporters of pyarrow and Polars."""

import random
from pathlib import Path

import polars as pl
import pyarrow as pa
import pytest
from consumer import TOO_LARGE, check, check_slices, refusal
from format_model import Choice, Interval, Map, hash_of
from nested_samples import Sampler

VECTORS = Path(__file__).parents[1] / "data/vectors-nested.txt"
LENGTH = 80


def parse(tokens):
    """Takes one value off the front of the tokens."""
    kind, _, number = tokens.pop(0).partition(":")
    if kind == "<":
        value = Choice(int(tokens.pop(0)), parse(tokens))
    elif kind in "[({":
        members = []
        while tokens[0] not in "])}":
            members.append(parse(tokens))
        entries = list(zip(members[::2], members[1::2], strict=False))
        value = {"[": members, "(": tuple(members), "{": Map(entries)}[kind]
    else:
        return {
            "null": lambda: None,
            "k": lambda: int.from_bytes(bytes.fromhex(number.zfill(16)), signed=True),
            "b": lambda: bytes(
                (int(number) + 131 * i + (i >> 8)) % 256 for i in range(int(number))
            ),
            "i": lambda: Interval.of(*map(int, number.split(","))),
            "n": lambda: list(range(int(number))),
        }[kind]()
    tokens.pop(0)
    return value


def test_the_model_gives_the_known_answers():
    of_the_defaults = VECTORS.read_text().split("\nfunction ")[1].splitlines()[1:]
    assert len(of_the_defaults) == 60
    for line in of_the_defaults:
        _, *tokens, answer = line.split()
        assert hash_of(parse(tokens)) == int(answer, 16), line


@pytest.mark.parametrize("seed", range(150))
def test_random_pyarrow_arrays(seed):
    array, values = Sampler(random.Random(seed)).array(LENGTH, 1 + seed % 4)
    array.validate(full=True)
    check_slices(array, values)
    check(pa.chunked_array([array[50:], array[:0], array[:50]]), values[50:] + values[:50])
    batch = pa.record_batch({"id": range(LENGTH), "nested": array})
    check(batch[5:], list(enumerate(values))[5:])


@pytest.mark.parametrize("seed", range(60))
def test_random_polars_series(seed):
    source = random.Random(seed)
    array, values = Sampler(source, for_polars=True).array(LENGTH, 1 + seed % 4)
    series = pl.Series("nested", array)
    check_slices(series, values)
    check(pl.concat([series[50:], series[:50]], rechunk=False), values[50:] + values[:50])
    rows = source.choices(range(LENGTH), k=LENGTH)
    check(series.gather(rows), [values[row] for row in rows])
    check(series.to_frame().with_row_index()[5:], list(enumerate(values))[5:])


def test_polars_lists_of_categories():
    values = [["fig", None], None, [], ["yam", "fig", "fig"]] * 20
    check_slices(pl.Series(values, dtype=pl.List(pl.Categorical)), values)


@pytest.mark.parametrize("width", [0, 1, 31, 32, 33, 64, 65])
def test_structs_and_fixed_lists_of_any_width(width):
    rows = [tuple(range(row, row + width)) for row in range(LENGTH)]
    struct = pa.struct({str(field): pa.int16() for field in range(width)})
    check_slices(pa.array([[row] for row in rows], pa.list_(struct)), [[row] for row in rows])
    check_slices(pa.array(rows, pa.list_(pa.int64(), width)), list(map(list, rows)))


def test_lists_of_lists_of_int64_without_nulls():
    values = [[list(range(row, row + size)) for size in range(row % 7)] for row in range(600)]
    check_slices(pa.array(values), values)


def test_a_variant_hashes_as_its_values():
    children = [pa.array([7, None]), pa.array(["x"]), pa.array([[1, 2]])]
    tags, rows = pa.array([1, 0, 2, 0], pa.int8()), pa.array([0, 0, 0, 1], pa.int32())
    union = pa.UnionArray.from_dense(tags, rows, children)
    field = pa.field("v", union.type, metadata={"ARROW:extension:name": "tornadohash.variant"})
    values = ["x", 7, [1, 2], None]
    check(pa.record_batch([union], schema=pa.schema([field])), values)
    check(pa.ListArray.from_arrays([0, 4], union, type=pa.list_(field)), [values])


def test_nesting_is_limited_to_64():
    array, value = pa.array([1]), 1
    for _ in range(64):
        array, value = pa.ListArray.from_arrays([0, 1], array), [value]
    check(array, [value])
    assert refusal(pa.ListArray.from_arrays([0, 1], array)) == (
        TOO_LARGE,
        "column 0: it is nested more than 64 deep, which is the limit",
    )
