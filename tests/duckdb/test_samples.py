"""Coordinated samples. test_types.py compares them with the C library's on every type."""

import math

import c_library
import pyarrow as pa
import pytest
import tornadohash

ROWS = 5000


def column(db, call, parameters=()):
    rows = db.execute(f"SELECT {call} FROM range({ROWS}) r(i)", parameters).fetchall()
    return [value for (value,) in rows]


def keeps(hash_, rate):
    """The rule of the format's page."""
    return (hash_ ^ hash_ << 32) % 2**64 < math.floor(rate * 2**64)


@pytest.mark.parametrize("rate", ["0", "1", "0.1", "1 / 3", "1e-3", "0.25::FLOAT", "'0.5'"])
def test_a_rate_of_any_numeric_type_keeps_what_the_format_says(db, rate):
    (number,) = db.execute(f"SELECT ({rate})::DOUBLE").fetchone()
    expected = [keeps(hash_, number) for hash_ in c_library.hashes(0, pa.array(range(ROWS)))]
    assert column(db, f"tornado_sample_of({rate}, i)") == expected
    assert column(db, "tornado_sample($1, $2, i)", [0, number]) == expected


def test_python_keeps_the_same_values_and_rows(db):
    source = (
        f"SELECT nullif(i % 900, 7) AS a, 'k' || i AS b, [i, NULL] AS c FROM range({ROWS}) r(i)"
    )
    table, hasher = db.sql(source).to_arrow_table(), tornadohash.Hasher(5)
    for values, mask in [
        *((name, hasher.sample(table[name], 0.2)) for name in "abc"),
        ("a, b, c", hasher.sample_rows(table, 0.2)),
    ]:
        found = db.execute(f"SELECT tornado_sample(5, 0.2, {values}) FROM ({source})").fetchall()
        assert [kept for (kept,) in found] == mask.tolist()


def test_seed_and_rate_may_vary_by_row_and_be_null(db):
    by_seed = [c_library.hashes(seed, pa.array(range(ROWS))) for seed in range(3)]
    assert column(db, "tornado_sample(nullif(i % 4, 3), nullif(i % 11, 5) / 10, i)") == [
        None if i % 4 == 3 or i % 11 == 5 else keeps(by_seed[i % 4][i], i % 11 / 10)
        for i in range(ROWS)
    ]
    assert column(db, "tornado_sample_of(NULL, i)") == [None] * ROWS


def test_a_sample_can_be_counted_and_partitioned_under_its_own_seed(db):
    sample = "FROM range(1000000) r(i) WHERE tornado_sample_of(0.1, i)"
    estimate, exact = db.execute(f"SELECT tornado_count_distinct(i), count(*) {sample}").fetchone()
    assert exact == pytest.approx(100_000, abs=4 * 300)
    assert estimate == pytest.approx(exact, rel=4 * 0.0081)
    sizes = db.execute(f"SELECT count(*) {sample} GROUP BY tornado_partition_of(10, i)").fetchall()
    assert [size for (size,) in sizes] == pytest.approx([exact / 10] * 10, abs=4 * 95)
