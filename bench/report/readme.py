"""The short table of speeds in the README."""

from manual.markdown import NOTHING, Table, number

from .figures import Figures, for_each, keys_case, peer_case

PAGE = "../README.md"
MARKER = "speed"
COLUMNS = {
    "strings1to24": "strings of 1 to 24 bytes",
    "strings25to128": "strings of 25 to 128 bytes",
    "views1to12": "string views of 1 to 12 bytes",
    "rows4": "rows of four int64",
    "strings4096": "strings of 4 KiB",
}
# Each label's case, and that of XXH3.
CASES = {"64-bit integers": (keys_case(), peer_case("xxh3_scalar"))} | {
    label: (f"columns/{name}", f"columns/{name}/xxh3") for name, label in COLUMNS.items()
}
CAPTION = (
    "Time for one key on one core, and in brackets the speed over inlined XXH3's: below 1, XXH3 is "
    "faster. XXH3 is scalar but for the longest strings. Each side has its faster compiler."
)


def _speeds(figures: Figures) -> Table:
    def cell(case: str, peer: str) -> str:
        ours, theirs = figures.fastest(f"{case}/{figures.default}"), figures.fastest(peer)
        return f"{number(ours)} ns ({number(theirs / ours)})" if ours and theirs else NOTHING

    rows = [[label, cell(*cases)] for label, cases in CASES.items()]
    return Table(["keys", f"`{figures.default}`"], rows)


def speeds(cpus: list[Figures]) -> str:
    return f"{for_each(cpus, _speeds)}\n\n{CAPTION}"
