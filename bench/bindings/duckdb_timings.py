"""Times the DuckDB extension in whole queries, for docs/duckdb.md."""

from collections.abc import Callable

import duckdb
import duckdb_columns
import duckdb_lineitem
import page
import polars as pl
import tornadohash
from manual.markdown import Table

ROWS_AT_SCALE_1 = 2_000_000

# By their markers in the page.
TABLES: dict[str, Callable[[duckdb.DuckDBPyConnection, int], Table]] = {
    "columns": duckdb_columns.flat_table,
    "nested": duckdb_columns.nested_table,
    "hashes": duckdb_lineitem.hash_table,
    "counts": duckdb_lineitem.count_table,
    "errors": lambda db, _: duckdb_lineitem.error_table(db),
}


def main() -> None:
    parser = page.argument_parser("duckdb", __doc__)
    parser.add_argument("--scale", type=float, default=1, help="TPC-H's scale factor")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", choices=TABLES, help="one table, which is not recorded")
    given = parser.parse_args()
    scale, repetitions = (0.002, 1) if given.quick else (given.scale, 5)
    rows = round(ROWS_AT_SCALE_1 * scale)

    # The database is kept for the next run.
    folder = page.TREE / f"tpch-{scale:g}"
    folder.mkdir(exist_ok=True)
    db = duckdb.connect(folder / "tpch.duckdb", config={"allow_unsigned_extensions": True})
    db.execute("SET enable_progress_bar = false")
    duckdb_columns.make_tables(db, rows)
    if given.only not in ("columns", "nested"):
        duckdb_lineitem.make_table(db, folder, scale)
    tornadohash.duckdb.load(db)
    db.execute("SET threads = ?", [given.threads])

    if given.only:
        page.show({given.only: TABLES[given.only](db, repetitions)})
        return
    tables = {marker: measure(db, repetitions) for marker, measure in TABLES.items()}
    ((items,),) = db.execute("SELECT count(*) FROM lineitem").fetchall()
    method = (
        f"Whole queries with `threads = {given.threads}`, on cached tables in DuckDB's own "
        f"storage: {rows:,} generated rows, and TPC-H `lineitem` at scale factor {scale:g} "
        f"({items:,} rows). The queries of a row take turns {repetitions} times; times and ratios "
        "are medians."
    )
    software = f"DuckDB {duckdb.__version__}; Polars {pl.__version__}"
    page.write("duckdb.md", software, method, tables, given)


if __name__ == "__main__":
    main()
