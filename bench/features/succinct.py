"""The table of docs/succinct.md."""

from manual.markdown import NOTHING, Table, number
from report.figures import Figures

WAYS = {"cells": "succinct", "mix": "tornado-mix"}


def _row(figures: Figures, way: str, keys: int) -> list[str]:
    case = f"succinct/{way}/{keys}"
    size = figures.size(f"{case}/{figures.default}")
    per_key = NOTHING if size is None else number(size / keys)
    return [f"{keys:,}", WAYS[way], per_key, figures.ours(case)]


def beside_mix(figures: Figures) -> Table:
    rows = [_row(figures, way, keys) for keys in (10**5, 10**6, 10**7) for way in WAYS]
    return Table(["keys", "function", "bytes a key", "ns a key"], rows, text_columns=2)


TABLES = {"beside-mix": beside_mix}
