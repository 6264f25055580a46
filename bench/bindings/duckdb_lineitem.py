"""Times the extension beside DuckDB's own functions on TPC-H lineitem."""

import subprocess
from pathlib import Path

from duckdb_turns import Connection, median_ratio, median_time, query, take_turns
from manual.markdown import Table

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


def make_table(db: Connection, folder: Path, scale: float) -> None:
    """Stores `lineitem`, unless it is there."""
    parquet = folder / "lineitem.parquet"
    if not parquet.exists():
        flags = [f"--scale-factor={scale}", "--tables=lineitem", f"--output-dir={folder}"]
        subprocess.run(["tpchgen-cli", "parquet", *flags], check=True)
    db.execute("CREATE TABLE IF NOT EXISTS lineitem AS FROM read_parquet(?)", [str(parquet)])
    db.execute("CHECKPOINT")


def compare_times(db: Connection, ours: str, theirs: str, repetitions: int) -> list[str]:
    times = take_turns([query(db, ours), query(db, theirs)], repetitions)
    return [*map(median_time, times), median_ratio(*times)]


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
    return Table(["counted", *(f"`{name}`, ms" for name in COUNTERS), "ratio"], rows)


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
    return Table(
        ["counted", "groups", *(f"`{name}`, error" for name in COUNTERS)], rows, timed=False
    )
