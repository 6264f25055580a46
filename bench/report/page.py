"""Records a whole run, and writes the pages that show the library's suite from all records."""

from collections.abc import Callable
from pathlib import Path

from manual import records
from manual.markdown import Table, number
from manual.page import markers, read_page, write_page

from . import features, peers, readme, tables
from .figures import Figures, for_each
from .ratios import speed_table
from .results import entry_of, load_run

PAGE = "performance.md"
SUITE = "library"
TABLES: dict[str, Callable[[Figures], Table]] = {
    "speeds": speed_table,
    "widths": tables.widths,
    "workloads": tables.workloads,
    "single-keys": tables.single_keys,
    "hashers": tables.hashers,
    "numbers": tables.numbers,
    "strings": tables.strings,
    "nested": tables.nested,
    "group-by": tables.group_by,
    "sketches": tables.sketches,
}


def _origin(figures: Figures) -> str:
    return records.origin(
        figures.entry,
        f"Built by {' / '.join(figures.entry['compilers'])}.",
        f"The default kernel is `{figures.default}`.",
        f"A typical case's median was {figures.entry['noise']:.0%} above the figure given.",
    )


def write(entries: list[records.Entry], draft_folder: Path | None = None) -> None:
    from . import charts  # matplotlib takes longer to load than a filtered run takes

    cpus = [Figures(entry) for entry in entries]
    parts: dict[str, Table | str] = {name: for_each(cpus, make) for name, make in TABLES.items()}
    parts["machines"] = "\n".join(map(_origin, cpus))
    parts["peers"] = peers.peer_table(cpus)
    parts["claim"] = "\n".join(map(peers.paper_claim, cpus))
    drawn = {
        "performance-headline": charts.headline(cpus),
        "performance-batches": charts.batch_sizes(cpus),
    }
    write_page(PAGE, parts, drawn, draft_folder)
    for name, made in features.pages(cpus).items():
        write_page(name, made, draft_folder=draft_folder)
    if readme.MARKER in markers(read_page(readme.PAGE)):
        write_page(readme.PAGE, {readme.MARKER: readme.speeds(cpus)}, draft_folder=draft_folder)


def report(paths: list[Path], results: Path) -> None:
    """Filtered runs are only printed, and quick ones make a draft in `results`."""
    runs = [load_run(path) for path in paths]
    entry = entry_of(runs)
    filtered, quick = any(run.filtered for run in runs), any(run.quick for run in runs)
    if filtered:
        rows = [[name, *map(number, times)] for name, times in entry["times"].items()]
        print(Table(["ns per item", *entry["compilers"]], rows), end="\n\n")
        for made in features.pages([Figures(entry)]).values():
            print(*(f"{table}\n\n" for table in made.values() if table.rows), sep="", end="")
    if (speeds := for_each([Figures(entry)], speed_table)).rows:
        print(f"Speed over the yardstick's, under {' / '.join(entry['compilers'])}:\n\n{speeds}\n")
    if filtered:
        return
    write(records.load(SUITE, entry), results if quick else None)
    if not quick:
        records.save(SUITE, entry)
