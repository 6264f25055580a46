"""Times Groups beside pyarrow, pandas, Polars and DuckDB, for docs/groups.md."""

import importlib.metadata
import platform
import time
from collections.abc import Callable

import duckdb
import numpy as np
import numpy.typing as npt
import page
import pandas as pd
import polars as pl
import pyarrow as pa
import tornadohash
from manual.markdown import NOTHING, Table, number

Calls = dict[str, Callable[[], int]]  # each returns the number of groups that it found
Words = npt.NDArray[np.uint64]

OURS = "`Groups`"
PEERS = "pyarrow `dictionary_encode`", "pyarrow `group_by`", "pandas", "Polars", "DuckDB"
# Groups, rows and turns.
SIZES = (1000, 2_000_000, 7), (100_000, 2_000_000, 5), (10_000_000, 12_000_000, 2)
QUICK_SIZES = ((100, 1000, 1),)
COLLIDING_GROUPS, COLLIDING_ROWS = 2000, 200_000
DUCKDB_FACTOR = 0xD6E8FEB86659FD93


def strings(words: Words, sizes: npt.NDArray[np.int64]) -> pa.Array:
    """Random letters, of which the first six spell the word's number, so that all differ."""
    longest = int(sizes.max())
    noise = np.random.default_rng(2).bit_generator.random_raw(len(words) * longest // 8 + 1)
    letters = (noise.view(np.uint8)[: len(words) * longest] // 4 + 48).reshape(-1, longest)
    numbers = np.arange(len(words), dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for place in range(6):
        letters[:, place] = 48 + (numbers >> np.uint64(6 * place)) % np.uint64(64)
    is_even = sizes.min() == longest
    data = letters if is_even else letters[np.arange(longest) < sizes[:, np.newaxis]]
    offsets = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    return pa.StringArray.from_buffers(len(words), pa.py_buffer(offsets), pa.py_buffer(data))


def two_columns(words: Words) -> list[pa.Array]:
    """Neither tells the groups apart by itself."""
    parts = np.divmod(np.arange(len(words)), int(len(words) ** 0.5))
    return [pa.array(words.view(np.int64)[part]) for part in parts]


KINDS: dict[str, Callable[[Words], list[pa.Array]]] = {
    "int64": lambda words: [pa.array(words.view(np.int64))],
    "strings of 6 to 12 bytes": lambda words: [strings(words, 6 + (words % 7).astype(np.int64))],
    "strings of 36 bytes": lambda words: [strings(words, np.full(len(words), 36))],
    "two int64": two_columns,
}


def random_words(count: int) -> Words:
    return np.random.default_rng(1).integers(0, 2**64, count, np.uint64)


def colliding_words(count: int) -> Words:
    """DuckDB's hash of a word is a bijection. These undo it for hashes that differ only in bits
    28 to 47, which its table uses neither for the slot nor to tell keys apart."""
    words = np.arange(count, dtype=np.uint64) << np.uint64(28)
    hashes = words.copy()
    for factor in (pow(DUCKDB_FACTOR, -1, 2**64),) * 2 + (1,):
        words = (words ^ words >> np.uint64(32)) * np.uint64(factor)
    theirs = duckdb.from_arrow(pa.table({"key": words.view(np.int64)})).project("hash(key) AS h")
    if not np.array_equal(theirs.fetchnumpy()["h"], hashes):
        raise SystemExit("DuckDB's hash has changed, so these keys do not collide")
    return words


def shuffled_rows(keys: list[pa.Array], count: int) -> pa.Table:
    """Each key about equally often."""
    order = np.random.default_rng(3).permutation(count) % len(keys[0])
    return pa.table({f"k{i}": column.take(order) for i, column in enumerate(keys)})


def calls_on(table: pa.Table) -> Calls:
    """Each library has the rows in its own memory beforehand."""
    names, first = table.column_names, table.column(0).chunk(0)
    values = table if len(names) > 1 else first
    in_pandas, in_polars = table.to_pandas(), pl.DataFrame(table)
    db = duckdb.connect(config={"threads": 1})
    db.from_arrow(table).create("t")
    query = f"SELECT count(*) FROM (SELECT DISTINCT {', '.join(names)} FROM t)"

    def ours() -> int:
        groups = tornadohash.Groups()
        groups.insert(values)
        return len(pa.array(groups.keys()))

    calls: Calls = {
        OURS: ours,
        PEERS[1]: lambda: len(table.group_by(names, use_threads=False).aggregate([])),
        PEERS[2]: lambda: int(in_pandas.groupby(names, sort=False).ngroups),
        PEERS[3]: lambda: len(in_polars.lazy().group_by(names).agg().collect()),
        PEERS[4]: lambda: int(db.execute(query).fetchall()[0][0]),
    }
    if len(names) == 1:
        calls[PEERS[0]] = lambda: len(first.dictionary_encode().dictionary)
        calls[PEERS[2]] = lambda: len(pd.factorize(in_pandas[names[0]])[1])
    return calls


def speed_row(label: str, keys: list[pa.Array], count: int, turns: int) -> list[str]:
    calls = calls_on(shuffled_rows(keys, count))
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(turns):
        for name, call in calls.items():
            started = time.perf_counter()
            found = call()
            best[name] = min(best[name], (time.perf_counter() - started) * 1e9 / count)
            if found != len(keys[0]):
                raise SystemExit(f"{name} found {found} groups, not {len(keys[0])}")
    ratio = best[OURS] / min(best[name] for name in PEERS if name in best)
    times = [number(best[name]) if name in best else NOTHING for name in (OURS, *PEERS)]
    return [label, *times, f"{ratio:.2f}"]


def memory_cell(keys: list[pa.Array]) -> str:
    groups = tornadohash.Groups()
    groups.insert_rows(keys)
    return number(groups.memory_size() / len(groups))


def main() -> None:
    parser = page.argument_parser("groups", __doc__)
    parser.add_argument("--only", nargs="+", help="show the rows with these words, unrecorded")
    given = parser.parse_args()
    pa.set_cpu_count(1)
    sizes = QUICK_SIZES if given.quick else SIZES
    speed, memory = [], {kind: [kind] for kind in KINDS}
    for groups, count, turns in sizes:
        for kind, make_keys in KINDS.items():
            label = f"{kind}, {groups:,} groups"
            if any(part in label for part in given.only or [label]):
                keys = make_keys(random_words(groups))
                speed.append(speed_row(label, keys, count, turns))
                memory[kind].append(memory_cell(keys))
    groups, count = (100, 1000) if given.quick else (COLLIDING_GROUPS, COLLIDING_ROWS)
    colliding = [
        speed_row(label, KINDS["int64"](make_words(groups)), count, 3)
        for label, make_words in (("random", random_words), ("colliding", colliding_words))
        if not given.only or "colliding" in given.only
    ]
    header = ["ns a row", OURS, *PEERS, "ours / fastest peer"]
    tables = {"speed": Table(header, speed), "colliding": Table(header, colliding)}
    if given.only:
        page.show(tables)
        print(*memory.values(), sep="\n")
        return
    header = ["bytes a group", *[f"{groups:,} groups" for groups, _, _ in sizes]]
    tables["memory"] = Table(header, list(memory.values()), timed=False)
    names = "pyarrow", "pandas", "polars", "duckdb"
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in names)
    plan = "; ".join(f"{g:,} groups in {rows:,} rows, best of {turns}" for g, rows, turns in sizes)
    method = (
        f"One thread, from Python, with each key about equally often in a random order: {plan}. "
        f"The colliding keys are {groups:,} groups in {count:,} rows, best of 3."
    )
    page.write(
        "groups.md", f"Python {platform.python_version()}, {versions}", method, tables, given
    )


if __name__ == "__main__":
    main()
