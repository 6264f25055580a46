"""Times the extension beside DuckDB's own functions on TPC-H lineitem, for docs/duckdb.md."""

import statistics
import subprocess
import time

import duckdb
import page
import tornadohash
from manual.markdown import Table, number

Connection = duckdb.DuckDBPyConnection

HASHED = [
    "l_orderkey",
    "l_extendedprice",
    "l_shipdate",
    "l_shipmode",
    "l_comment",
    "l_orderkey, l_linenumber",
]
# What is counted, and what by.
COUNTED = [
    ("l_orderkey", None),
    ("l_partkey", None),
    ("l_comment", None),
    ("l_partkey", "l_shipmode"),
    ("l_partkey", "l_suppkey"),
    ("l_partkey", "l_orderkey"),
]
COUNTERS = "tornado_count_distinct", "approx_count_distinct"


def open_lineitem(scale: float) -> Connection:
    """A database that has the table. It is kept for the next run."""
    folder = page.TREE / f"tpch-{scale:g}"
    parquet = folder / "lineitem.parquet"
    if not parquet.exists():
        flags = [f"--scale-factor={scale}", "--tables=lineitem", f"--output-dir={folder}"]
        subprocess.run(["tpchgen-cli", "parquet", *flags], check=True)
    db = duckdb.connect(folder / "tpch.duckdb", config={"allow_unsigned_extensions": True})
    db.execute("SET enable_progress_bar = false")
    db.execute("CREATE TABLE IF NOT EXISTS lineitem AS FROM read_parquet(?)", [str(parquet)])
    db.execute("CHECKPOINT")
    return db


def compare_times(db: Connection, ours: str, theirs: str, repetitions: int) -> list[str]:
    """The median milliseconds of each query, and the median ratio of neighbouring runs."""

    def milliseconds(query: str) -> float:
        started = time.perf_counter()
        db.execute(query).fetchall()
        return (time.perf_counter() - started) * 1000

    for query in ours, theirs:  # brings the columns and the code into memory
        milliseconds(query)
    pairs = [(milliseconds(ours), milliseconds(theirs)) for _ in range(repetitions)]
    times = [number(statistics.median(side)) for side in zip(*pairs, strict=True)]
    ratio = statistics.median(a / b for a, b in pairs)
    return [*times, f"{ratio:.2f}"]


def hash_table(db: Connection, repetitions: int) -> Table:
    rows = []
    for columns in HASHED:
        ours = f"SELECT bit_xor(tornado_hash(1, {columns})) FROM lineitem"
        theirs = f"SELECT bit_xor(hash({columns})) FROM lineitem"
        rows.append([f"`{columns}`", *compare_times(db, ours, theirs, repetitions)])
    return Table(["hashed", "`tornado_hash`, ms", "`hash`, ms", "ratio"], rows)


def describe(column: str, group: str | None) -> str:
    return f"`{column}` by `{group}`" if group else f"`{column}`"


def count_table(db: Connection, repetitions: int) -> Table:
    rows = []
    for column, group in COUNTED:
        ours, theirs = (
            f"SELECT sum(n) FROM (SELECT {name}({column}) n FROM lineitem GROUP BY {group or ()})"
            for name in COUNTERS
        )
        rows.append([describe(column, group), *compare_times(db, ours, theirs, repetitions)])
    return Table(
        ["counted", *(f"`{name}`, ms" for name in COUNTERS), "ratio"], rows
    )


def error_table(db: Connection) -> Table:
    """Relative errors, as the root of their mean square over the groups."""
    rows = []
    for column, group in COUNTED:
        ((groups, *errors),) = db.execute(f"""
            SELECT count(*),
                   sqrt(avg((ours / exact - 1) ** 2)), sqrt(avg((theirs / exact - 1) ** 2))
            FROM (SELECT count(DISTINCT {column}) AS exact,
                         tornado_count_distinct({column}) AS ours,
                         approx_count_distinct({column}) AS theirs
                  FROM lineitem GROUP BY {group or ()})""").fetchall()
        rows.append([describe(column, group), f"{groups:,}", *(f"{e:.2%}" for e in errors)])
    return Table(["counted", "groups", *(f"`{name}`, error" for name in COUNTERS)], rows, timed=False)


def main() -> None:
    parser = page.argument_parser("duckdb", __doc__)
    parser.add_argument("--scale", type=float, default=1, help="TPC-H's scale factor")
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    scale, repetitions = (0.002, 1) if given.quick else (given.scale, 9)

    db = open_lineitem(scale)
    tornadohash.duckdb.load(db)
    db.execute("SET threads = ?", [given.threads])
    ((rows,),) = db.execute("SELECT count(*) FROM lineitem").fetchall()
    tables = {
        "hashes": hash_table(db, repetitions),
        "counts": count_table(db, repetitions),
        "errors": error_table(db),
    }
    method = (
        f"TPC-H `lineitem` at scale factor {scale:g} ({rows:,} rows), in DuckDB's own storage and "
        f"cached, with `threads = {given.threads}`. Each pair of whole queries takes turns "
        f"{repetitions} times; times and ratios are medians."
    )
    page.write("duckdb.md", f"DuckDB {duckdb.__version__}", method, tables, given)


if __name__ == "__main__":
    main()
