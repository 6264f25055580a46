"""The table of docs/sampling.md that comes from the cases in sampling.cc."""

from manual.markdown import Table
from report.figures import BATCH_KEYS, Figures

COUNTS = 100_000, 1_000_000, 10_000_000
CASES = {
    "hash-only": "hashing alone",
    "mask": "a sample's mask",
    "select": "a sample's selection",
    "update": "bottom-k, all keys distinct",
    "update-repeats": f"bottom-k, {BATCH_KEYS:,} keys over and over",
}


def updates(figures: Figures) -> Table:
    rows = [
        [label, *(figures.ours(f"sampling/{case}/{count}") for count in COUNTS)]
        for case, label in CASES.items()
    ]
    return Table(["ns per 64-bit key", *(f"{count:,} keys" for count in COUNTS)], rows)


TABLES = {"updates": updates}
