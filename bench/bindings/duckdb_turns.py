"""Timing whole queries in turns, so that a change in the machine's speed meets them all alike."""

import statistics
import time
from collections.abc import Callable, Sequence

import duckdb
from manual.markdown import number

Connection = duckdb.DuckDBPyConnection
Run = Callable[[], object]


def query(db: Connection, text: str) -> Run:
    return lambda: db.execute(text).fetchall()


def take_turns(runs: Sequence[Run], repetitions: int) -> list[Sequence[float]]:
    """The milliseconds of each run, turn by turn."""

    def milliseconds(run: Run) -> float:
        started = time.perf_counter()
        run()
        return (time.perf_counter() - started) * 1000

    # The first turn only brings the columns and the code into memory.
    turns = [[milliseconds(run) for run in runs] for _ in range(1 + repetitions)]
    return list(zip(*turns[1:], strict=True))


def median_time(times: Sequence[float]) -> str:
    return number(statistics.median(times))


def median_ratio(ours: Sequence[float], theirs: Sequence[float]) -> str:
    return f"{statistics.median(a / b for a, b in zip(ours, theirs, strict=True)):.2f}"
