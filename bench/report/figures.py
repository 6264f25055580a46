"""Looks up one CPU's recorded figures by the names of their cases."""

import re
from collections.abc import Callable
from fnmatch import fnmatchcase

from manual.markdown import NOTHING, Table, number, per_compiler, side_by_side
from manual.records import Entry, title

BATCH_KEYS = 2048
MOST_KEYS = 50_000_000


def keys_case(
    *, widths: str = "k64h64", pattern: str = "random", derived: int = 4, count: object = BATCH_KEYS
) -> str:
    """Like every name of the library's cases here, it lacks the kernel that ends it."""
    return f"keys/{widths}/{pattern}/d{derived}/{count}"


def peer_case(peer: str, *, widths: str = "k64h64", count: object = BATCH_KEYS) -> str:
    return f"peers/{widths}/{count}/{peer}"


class Figures:
    """A case that the record lacks has no times, and shows as a dash."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.cpu = title(entry)
        self.kernels: list[str] = entry["kernels"]
        self.default = self.kernels[0]

    def times(self, case: str) -> list[float]:
        """Nanoseconds for each item, under each compiler."""
        return list(self.entry["times"].get(case, []))

    def fastest(self, *patterns: str) -> float | None:
        """Over the compilers, and over the cases that match any of the shell patterns."""
        names = (n for n in self.entry["times"] if any(fnmatchcase(n, p) for p in patterns))
        return min((time for name in names for time in self.times(name)), default=None)

    def size(self, case: str) -> float | None:
        size: float | None = self.entry["bytes"].get(case)
        return size

    def counts(self, pattern: str) -> list[int]:
        """The numbers, rising, that complete a case's name in the place of {}."""
        before, after = pattern.split("{}")
        found = (re.fullmatch(rf"{before}(\d+)(.*)", name) for name in self.entry["times"])
        return sorted({int(match[1]) for match in found if match and fnmatchcase(match[2], after)})

    def ours(self, case: str, kernel: str | None = None) -> str:
        return per_compiler(self.times(f"{case}/{kernel or self.default}"))

    def peer(self, pattern: str) -> str:
        time = self.fastest(pattern)
        return NOTHING if time is None else number(time)


def for_each(cpus: list[Figures], make: Callable[[Figures], Table]) -> Table:
    """Leaves out a CPU whose record has none of the table's cases, unless all are so."""
    tables = {figures.cpu: make(figures) for figures in cpus}
    measured = {cpu: table for cpu, table in tables.items() if side_by_side({cpu: table}).rows}
    return side_by_side(measured or tables)
