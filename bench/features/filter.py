"""The Bloom filter's tables of times."""

from manual.markdown import NOTHING, Table, number
from report.figures import Figures

CAPACITIES = {10_000: "13 KiB", 100_000: "131 KiB", 1_000_000: "1.3 MiB", 200_000_000: "256 MiB"}
SMALLEST, LARGEST = min(CAPACITIES), max(CAPACITIES)
CALLS = {
    f"hash/{SMALLEST}": "hashing alone",
    **{f"mask/{keys}": f"mask, {size}" for keys, size in CAPACITIES.items()},
    f"select/{SMALLEST}": f"selection, {CAPACITIES[SMALLEST]}",
    **{f"update/{keys}": f"update, {CAPACITIES[keys]}" for keys in (SMALLEST, LARGEST)},
}


def _over_hashing(figures: Figures, call: str) -> str:
    ours = figures.fastest(f"filter/{call}/{figures.default}")
    hashing = figures.fastest(f"filter/hash/{SMALLEST}/{figures.default}")
    return number(ours / hashing) if ours and hashing else NOTHING


def calls(figures: Figures) -> Table:
    rows = [
        [
            label,
            *(figures.ours(f"filter/{call}", kernel) for kernel in figures.kernels),
            _over_hashing(figures, call),
        ]
        for call, label in CALLS.items()
    ]
    kernels = [f"`{kernel}`" for kernel in figures.kernels]
    return Table(["ns a key", *kernels, f"`{figures.default}` over hashing"], rows)


def peers(figures: Figures) -> Table:
    rows = [
        [
            size,
            figures.ours(f"filter/mask/{keys}"),
            figures.peer(f"filter/mask/{keys}/xxh3"),
            figures.peer(f"filter/mask/{keys}/xxh3-prefetch"),
        ]
        for keys, size in CAPACITIES.items()
    ]
    return Table(["ns a probe", "tornadohash", "XXH3, key by key", "XXH3, prefetching"], rows)


TABLES = {"filter-calls": calls, "filter-peers": peers}
