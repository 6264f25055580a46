"""Each type hashes as the C library hashes DuckDB's Arrow export of it, or is refused by name."""

import re

import c_library
import duckdb
import pyarrow as pa
import pytest
from hosting import connect

SEED = 2**64 - 5
ROWS = 5000

# Columns of test_all_types(), which has the extremes, with more values made from a number i.
WITH_KEYS = {
    "bool": "i % 3 = 0",
    "tinyint": "i % 256 - 128",
    "smallint": "i - 2500",
    "int": "(i - 2500) * 800000",
    "bigint": "(i - 2500) * 3000000000000000",
    "hugeint": "(i - 2500) * (1::HUGEINT << (i % 110))",
    "utinyint": "i % 256",
    "usmallint": "i * 13",
    "uint": "i * 800000",
    "ubigint": "i::UBIGINT * 3600000000000000",
    "float": "['nan', '-nan', '-0.0', '0.0', 'inf', '1e-45', (i / 7)::VARCHAR][i % 7 + 1]",
    "double": "['nan', '-nan', '-0.0', '0.0', '-inf', '5e-324', (i / 7)::VARCHAR][i % 7 + 1]",
    "dec_4_1": "(i - 2500) / 10",
    "dec_9_4": "(i - 2500) / 7",
    "dec_18_6": "(i - 2500) * 1e8 / 7",
    "dec38_10": "(i - 2500) * pow(10, i % 24) / 7",
    "date": "DATE '1965-01-01' + i::INTEGER",
    "time": "TIME '00:00' + to_microseconds(i * 17000001)",
    "time_ns": "'12:00:00.00000' || (1000 + i)",
    "timestamp": "make_timestamp((i - 2500) * 123456789012)",
    "timestamp_s": "make_timestamp((i - 2500) * 123456789012)",
    "timestamp_ms": "make_timestamp((i - 2500) * 123456789012)",
    "timestamp_ns": "make_timestamp_ns((i - 2500) * 123456789012)",
    "timestamp_tz": "to_timestamp((i - 2500) * 12345.678)",
    "timestamp_tz_ns": "'2020-01-01 12:00:00.00000' || (1000 + i) || '+02'",
    "varchar": "repeat('é', i % 150) || repeat('x', i % 4)",
    "blob": "unhex(repeat('00ff', i % 20) || hex(i))",
    "bit": "bin(i)",
    "geometry": "'POINT (' || i || ' 1)'",
    "small_enum": "['GOOSE', 'DUCK_DUCK_ENUM'][i % 2 + 1]",
    "medium_enum": "'enum_' || i % 300",
    "large_enum": "['enum_0', 'enum_69999'][i % 2 + 1]",
    "interval": "to_months(i % 30 - 9) + to_days(i % 70 - 35) + to_microseconds(i * 123456789)",
    "int_array": "[nullif(n, 3) FOR n IN range(i % 40)]",
    "double_array": "[i / 7, '-0.0'::DOUBLE, '-nan'::DOUBLE, NULL][:i % 5]",
    "varchar_array": "[nullif(repeat('é', n * i % 150), 'é') FOR n IN range(i % 5)]",
    "nested_int_array": "[if(n = 2, NULL, range(n * i % 9)) FOR n IN range(i % 5)]",
    "struct_of_arrays": "{a: if(i % 3 > 0, range(i % 4), NULL), b: [i::VARCHAR]}",
    "array_of_structs": "[if(n = 1, NULL, {a: nullif(n, 2), b: i::TEXT}) FOR n IN range(i % 5)]",
    "map": "map_from_entries([('k' || n, nullif(i % 3, n)::VARCHAR) FOR n IN range(i % 5)])",
    "fixed_int_array": "[i, nullif(i % 3, 0), 7]",
    "fixed_nested_varchar_array": "[['a', NULL, i::TEXT], NULL, [repeat('x', i % 20), '', '']]",
    "fixed_array_of_int_list": "[range(i % 4), NULL, [i]]",
    "list_of_fixed_int_array": "[if(n = 1, NULL, [n, i, NULL]) FOR n IN range(i % 4)]",
    "union": """if(i % 2 = 0, union_value(age := nullif(i % 5, 0)::INT2),
                   union_value(name := nullif(i % 7, 0)::TEXT)::UNION(name TEXT, age INT2))""",
    "struct": "{a: nullif(i % 5, 0), b: repeat('x', i % 20)}",
    "tuple": "(i, nullif(repeat('x', i % 20), ''))",
}
# DuckDB's default export changes these, so they have tests of their own.
CHANGED_BY_EXPORT = {"uuid", "uhugeint"}


@pytest.fixture(scope="module")
def db():
    with connect() as connection:
        connection.execute("CREATE TABLE extremes AS FROM test_all_types()")
        yield connection


def exported(db, query):
    return db.sql(query).to_arrow_table().column(0).combine_chunks()


def values(db, query):
    return exported(db, query).to_pylist()


def fill(db, column, expression):
    """Makes t(v), with NULLs and over several chunks."""
    db.execute(f'CREATE OR REPLACE TABLE t AS SELECT "{column}" AS v FROM extremes')
    db.execute(f"INSERT INTO t SELECT if(i % 11 > 0, {expression}, NULL) FROM range({ROWS}) r(i)")


def assert_hashes_like(db, array):
    expected = c_library.hashes(SEED, array)
    assert values(db, f"SELECT tornado_hash({SEED}, v) FROM t") == expected
    for parts in (16, 1000):
        partitions = [c_library.partition(hash_, parts) for hash_ in expected]
        assert values(db, f"SELECT tornado_partition({SEED}, {parts}, v) FROM t") == partitions
    kept = c_library.sample(expected, 0.3)
    assert values(db, f"SELECT tornado_sample({SEED}, 0.3, v) FROM t") == kept
    assert values(db, f"SELECT tornado_hll({SEED}, v) FROM t") == [c_library.sketch(array, SEED)[0]]

    # A seed that varies takes selections, and a filter makes dictionary vectors.
    other = c_library.hashes(1, array)
    mixed = [(expected, other)[i % 2][i] for i in range(len(array)) if i % 3]
    query = f"SELECT tornado_hash(if(rowid % 2 = 0, {SEED}, 1), v) FROM t WHERE rowid % 3 > 0"
    assert values(db, query) == mixed


@pytest.mark.parametrize("column", WITH_KEYS)
def test_a_type_hashes_as_through_arrow(db, column):
    fill(db, column, WITH_KEYS[column])
    assert_hashes_like(db, exported(db, "FROM t"))


def test_a_uuid_hashes_as_its_bytes_in_the_order_written(db):
    fill(db, "uuid", "md5(i::VARCHAR)")
    assert_hashes_like(db, exported(db, "SELECT unhex(replace(v::VARCHAR, '-', '')) FROM t"))
    db.execute("SET arrow_lossless_conversion = true")
    lossless = exported(db, "FROM t")
    db.execute("RESET arrow_lossless_conversion")
    assert lossless.type == pa.uuid()
    assert_hashes_like(db, lossless)


def test_a_uuid_inside_a_value_hashes_as_its_bytes_too(db):
    call = "SELECT tornado_hash(3, [{{u: {0}}}], MAP {{{0}: 1}}) FROM range(3000) r(i)"
    as_uuid, as_bytes = call.format("md5(i::TEXT)::UUID"), call.format("unhex(md5(i::TEXT))")
    assert values(db, as_uuid) == values(db, as_bytes)


def test_a_uhugeint_hashes_as_the_same_number_in_256_bits(db):
    fill(db, "uhugeint", "i::UHUGEINT << (i % 116)::UHUGEINT")
    texts = exported(db, "SELECT v::VARCHAR FROM t")
    assert_hashes_like(db, texts.cast(pa.decimal256(76, 0)))


@pytest.mark.parametrize(
    ("definition", "expression"),
    [
        ("JSON", "to_json({n: i})"),
        ("BIGINT", "i"),
        ("DECIMAL(30, 2)", "i"),
        ("ENUM ('', ']', '''', 'é, \"[', 'NULL')", "enum_range(NULL::named)[i % 5 + 1]"),
        ("ENUM (SELECT 'label ' || i FROM range(70000) r(i))", "'label ' || i * 1024 % 69997"),
        ("STRUCT(e ENUM ('a', 'b'), n INTEGER)", "{e: ['a', 'b'][i % 3], n: i}"),
        ("STRUCT(n INTEGER)", "{n: nullif(i % 9, 0)}"),
        ("STRUCT(s STRUCT(a INT, b INT))", "{s: if(i % 3 > 0, {a: i, b: NULL}, NULL)}"),
        ("STRUCT(s STRUCT(a INT), n INT)", "{s: if(i % 3 > 0, {a: nullif(i % 4, 0)}, NULL), n: 1}"),
        ("ENUM ('a', 'b', 'c')[]", "['c', NULL, 'a', 'c'][:i % 5]"),
        ("ENUM ('a', 'b', 'c')[2]", "['c', ['a', 'b'][i % 3]]"),
        ("MAP(ENUM ('a', 'b'), HUGEINT)", "MAP {'b': i::HUGEINT << (i % 110), 'a': NULL}"),
        ("DECIMAL(4, 1)[]", "[(i - 2500) / 10, NULL]"),
        ("DECIMAL(38, 10)[2][]", "[[(i - 2500) * pow(10, i % 24) / 7, NULL]]"),
        ("STRUCT(b BOOLEAN, t INTERVAL, f FLOAT)[]", "[(i % 2 = 0, to_hours(i), i / 3)]"),
        ("UNION(a INT, b INT[])[]", "[i::INT::UNION(a INT, b INT[]), [1], NULL][:i % 4]"),
    ],
)
def test_a_named_type_hashes_as_through_arrow(definition, expression):
    with connect() as db:
        db.execute(f"CREATE TYPE named AS {definition}")
        db.execute("CREATE TABLE extremes AS SELECT NULL::named AS v")
        fill(db, "v", expression)
        assert_hashes_like(db, exported(db, "FROM t"))


def test_an_enum_label_with_a_nul_is_not_cut_short():
    with connect() as db:
        db.execute("CREATE TYPE e AS ENUM (SELECT unnest(['a', 'a]' || chr(0) || 'b']))")
        db.execute("CREATE TABLE t AS SELECT unnest(enum_range(NULL::e))::e AS v")
        with pytest.raises(duckdb.InvalidInputException, match="holds a NUL character"):
            db.execute("SELECT tornado_hash(1, v) FROM t").fetchall()


def test_several_values_hash_as_a_record_batch(db):
    columns = ", ".join(f'"{name}"' for name in WITH_KEYS)
    batch = db.sql(f"SELECT {columns} FROM extremes").to_arrow_table().to_batches()[0]
    query = f"SELECT tornado_hash(7, {columns}) FROM extremes"
    assert values(db, query) == c_library.hashes(7, batch)


@pytest.mark.parametrize(
    "literal",
    [
        *["5", "-5", "5000000000", str(2**100), "1.50", "1e0", "'5'", "''", "true", "NULL"],
        *["(1, NULL)", "[]", "[NULL]", "[[1], NULL]", "array_value('a', 'b')", "MAP {1: [2]}"],
        *["union_value(a := 1)", "INTERVAL 1 DAY"],
    ],
)
def test_a_literal_hashes_as_a_column_of_it(db, literal):
    source = f"FROM range({ROWS}) r(i)"
    expected = c_library.hashes(7, exported(db, f"SELECT {literal} {source}"))
    assert values(db, f"SELECT tornado_hash(7, {literal}) {source}") == expected
    # With a seed that is not constant, the call is not folded away.
    assert values(db, f"SELECT tornado_hash(7 + i // {ROWS}, {literal}) {source}") == expected


def test_a_column_of_only_nulls_hashes_as_null(db):
    null = values(db, "SELECT tornado_hash(7, NULL)")
    for column in [*WITH_KEYS, *CHANGED_BY_EXPORT]:
        query = f'SELECT tornado_hash(7, "{column}") FROM extremes WHERE bool IS NULL'
        assert values(db, query) == null, column


def test_every_other_type_hashes_as_through_arrow_or_is_refused_by_name(db):
    refused = set()
    for column in set(db.table("extremes").columns) - set(WITH_KEYS) - CHANGED_BY_EXPORT:
        try:
            found = values(db, f'SELECT tornado_hash(1, "{column}") FROM extremes')
        except duckdb.InvalidInputException as error:
            refused.add(re.search(r"cannot hash \w+|a row needs", str(error))[0])
        else:
            array = exported(db, f'SELECT "{column}" FROM extremes')
            assert found == c_library.hashes(1, array), column
    assert refused == {"cannot hash TIMETZ", "cannot hash BIGNUM", "a row needs"}


@pytest.mark.parametrize("distinct", [1, 2, 7, 59, 60, 200, 255, 256, 257, 700])
@pytest.mark.parametrize("nulls", ["i % 5 = 0", "false"])
def test_repeated_strings_hash_as_any_others(distinct, nulls):
    """Short strings and long ones that share a beginning, in runs and then mixed."""
    with connect() as db:
        db.execute(f"""
            CREATE TABLE t AS
            SELECT if({nulls}, NULL, repeat('x', n % 20) || if(n = 0, '', n::TEXT)) AS v
            FROM (SELECT i, if(i < 4096, i // 4, hash(i)::HUGEINT)::HUGEINT % {distinct} AS wide,
                         wide::INTEGER AS n FROM range(9000) r(i))""")
        assert_hashes_like(db, exported(db, "FROM t"))
        for value in ["(v, rowid % 3)", "[v, NULL, v]"]:
            expected = c_library.hashes(0, exported(db, f"SELECT {value} FROM t"))
            assert values(db, f"SELECT tornado_hash_of({value}) FROM t") == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("tornado_hash(1, 1::VARIANT)", "tornado_hash: cannot hash VARIANT"),
        ("tornado_hash(1, NULL::BIGNUM)", "cannot hash BIGNUM"),
        ("tornado_hash_of(2, '12:00:00+01'::TIMETZ)", "tornado_hash_of: cannot hash TIMETZ"),
        ("tornado_hash_of(row())", "tornado_hash_of: a row needs at least one column"),
        ("tornado_partition(1, 2, MAP {1: 2::BIGNUM})", "tornado_partition: cannot hash BIGNUM"),
        ("tornado_count_distinct([]::TIMETZ[])", "tornado_count_distinct: cannot hash TIMETZ"),
        ("tornado_hll({a: [1::VARIANT]})", "tornado_hll: cannot hash VARIANT"),
    ],
)
def test_a_refusal_names_the_function_and_the_type(db, call, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        db.execute(f"SELECT {call}").fetchall()
