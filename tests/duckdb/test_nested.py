"""Nested values: their depth, their equalities, and the many ways in which DuckDB lays them out."""

import random

import c_library
import duckdb
import pytest

LEAVES = [
    "({n} % 100)::TINYINT",
    "({n} * 77777777777)::BIGINT",
    "({n}::HUGEINT << 70)",
    "({n} / 8)::DECIMAL(9, 2)",
    "({n} / 3)::DOUBLE",
    "({n} % 2 = 0)",
    "repeat('ab', {n} % 11)",
    "['x', 'y', 'z'][{n} % 3 + 1]::ENUM('z', 'y', 'x')",
    "to_days(({n} % 99)::INTEGER)",
]


def random_value(rng, depth):
    """An expression of i, of a random type, with NULLs at every level."""
    n = f"(hash(i, {rng.randrange(1000)}) % 1000)::BIGINT"
    if depth == 0:
        value = rng.choice(LEAVES).format(n=n)
    else:
        a, b = random_value(rng, depth - 1), random_value(rng, rng.randrange(depth))
        value = rng.choice(
            [
                f"list_resize([{a}, {a}], {n} % 4)",
                f"array_value({a}, NULL)",
                f"{{a: {a}, b: {b}}}",
                f"map([{n}, -1], [{a}, NULL])",
                f"union_value(u := {a})",
            ]
        )
    # Unlike CASE, this takes every type.
    return f"[{value}][least({n} % 7, 1)]"


# Each makes DuckDB slice, share or repeat the children of v in another way.
SOURCES = [
    "t",
    "t WHERE i % 3 = 0",
    "t JOIN range(5000) r(j) ON i = j * j % 2500",
    "(FROM t WHERE i < 3), range(2100)",
    "(SELECT unnest([v, NULL, v]) AS v FROM t)",
    "(FROM t ORDER BY hash(i) LIMIT 2100 OFFSET 7)",
]


@pytest.mark.parametrize("seed", range(25))
def test_a_random_type_hashes_as_through_arrow_however_it_arrives(db, seed):
    value = random_value(random.Random(seed), 1 + seed % 3)
    db.execute(f"CREATE TABLE t AS SELECT i, {value} AS v FROM range(2500) r(i)")
    for source in [*SOURCES, f"(SELECT {value} AS v FROM range(2500) r(i))"]:
        query = f"SELECT v, (v, 1), tornado_hash_of(v), tornado_hash(5, v, 1) FROM {source}"
        for batch in db.sql(query).to_arrow_table().to_batches():
            alone, in_row, hashes_alone, hashes_in_row = batch.columns
            assert hashes_alone.to_pylist() == c_library.hashes(0, alone), query
            assert hashes_in_row.to_pylist() == c_library.hashes(5, in_row), query


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("[1, 2]::TINYINT[]", "[1, 2]::HUGEINT[2]"),
        ("MAP {1: 'a', 2: 'b'}", "MAP {2: 'b', 1: 'a'}"),
        ("[{a: 1, b: 2}]", "[(1, 2)]"),
        ("INTERVAL 1 MONTH", "INTERVAL 720 HOURS"),
        ("union_value(a := NULL::INTEGER)", "NULL"),
    ],
)
def test_values_that_the_format_calls_equal_hash_alike(db, left, right):
    assert db.execute(f"SELECT tornado_hash_of({left}) = tornado_hash_of({right})").fetchone()[0]


@pytest.mark.parametrize(
    ("form", "most"), [("list_value({})", 64), ("row({}, 1)", 64), ("map([1], [{}])", 32)]
)
def test_nesting_is_taken_up_to_its_limit_and_refused_beyond(db, form, most):
    def query(depth, leaf):
        steps = (f", v{n + 1} AS (SELECT {form.format('v')} AS v FROM v{n})" for n in range(depth))
        tables = f"WITH v0 AS (SELECT {leaf} AS v){''.join(steps)}"
        return f"{tables} SELECT tornado_hash_of(v) FROM v{depth}"

    assert db.execute(query(most, 1)).fetchall() != db.execute(query(most, 2)).fetchall()
    with pytest.raises(duckdb.InvalidInputException, match="nested more than 64 deep"):
        db.execute(query(most + 1, 1)).fetchall()


def test_one_list_may_be_far_longer_than_a_chunk(db):
    query = "SELECT list(i::TEXT) AS v, tornado_hash_of(v) FROM range(300000) r(i)"
    lists, hashes = db.sql(query).to_arrow_table().columns
    assert hashes.to_pylist() == c_library.hashes(0, lists.chunk(0))
