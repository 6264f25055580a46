import shutil

import duckdb
import numpy as np
import pytest
import tornadohash
from tornadohash import _native


@pytest.fixture
def connection():
    with duckdb.connect(config={"allow_unsigned_extensions": True}) as opened:
        yield opened


@pytest.fixture
def move_package(tmp_path, monkeypatch):
    def move(name):
        (tmp_path / name).mkdir()
        monkeypatch.setattr(_native, "__file__", str(tmp_path / name / "_native.abi3.so"))
        return tmp_path / name

    return move


def test_sql_and_python_agree(connection, hashes):
    tornadohash.duckdb.load(connection)
    tornadohash.duckdb.load(connection)
    connection.execute("""CREATE TABLE t AS SELECT i, nullif(i % 5, 0)::VARCHAR AS s, i / 3 AS f,
        (i / 4)::DECIMAL(9, 2) AS d, DATE '2013-01-01' + i::INT AS day, md5(s)::UUID AS id
        FROM range(3000) AS r(i)""")
    in_sql = connection.sql("SELECT tornado_hash(42, i, s, f, d, day, id) FROM t").fetchall()
    columns = zip(*connection.sql("FROM t").fetchall(), strict=True)
    assert hashes(dict(enumerate(columns))) == [row[0] for row in in_sql]


def test_a_relation_is_a_table(connection, hashes):
    relation = connection.sql("SELECT i, i::VARCHAR FROM range(5) AS r(i)")
    assert hashes(relation) == hashes({"i": range(5), "s": list("01234")})


def test_a_relation_of_several_batches_is_read_whole(connection, hasher):
    keys = np.arange(1_100_000)
    relation = connection.sql(f"SELECT i, 2 * i FROM range({len(keys)}) AS r(i)")
    assert np.array_equal(hasher.hash_rows(relation), hasher.hash_rows([keys, 2 * keys]))


def test_a_relation_is_not_a_column_of_a_row(connection, hasher):
    with pytest.raises(TypeError, match="is a table, not a column"):
        hasher.hash_rows([connection.sql("SELECT 1"), [2]])


def test_sketches_pass_between_sql_and_python(connection, hasher):
    tornadohash.duckdb.load(connection)
    (saved,) = connection.execute("SELECT tornado_hll(42, i) FROM range(9000) AS r(i)").fetchone()
    sketch = tornadohash.HyperLogLog.restore(saved, hasher)
    assert sketch == tornadohash.HyperLogLog(hasher).update(range(9000))
    sketch.update(range(20000))
    found = connection.execute("SELECT tornado_hll_estimate(?)", [sketch.save()]).fetchone()
    assert found == (sketch.estimate(),)


def test_the_path_stays_text(connection, move_package):
    extension = tornadohash.duckdb.extension_path()
    shutil.copy(extension, move_package("it's \"é\"'; SELECT error('injected'); --"))
    tornadohash.duckdb.load(connection)
    assert connection.sql("SELECT tornado_partition(0, 1, 5)").fetchall() == [(0,)]


def test_a_connection_that_wants_signatures_gets_advice():
    strict = duckdb.connect()
    with pytest.raises(ValueError, match="allow_unsigned_extensions"):
        tornadohash.duckdb.load(strict)
    assert strict.sql("SELECT 1").fetchall() == [(1,)]
    with pytest.raises(TypeError, match="connection, not str"):
        tornadohash.duckdb.load("flights.db")


def test_a_missing_extension_is_explained(connection, move_package):
    folder = move_package("package")
    with pytest.raises(FileNotFoundError, match="install tornadohash again"):
        tornadohash.duckdb.load(connection)
    (folder / "duckdb_missing.txt").write_text("no headers\n")
    with pytest.raises(FileNotFoundError, match="without its DuckDB extension: no headers"):
        tornadohash.duckdb.load(connection)
