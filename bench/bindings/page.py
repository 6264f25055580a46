"""Records a binding's figures for this CPU, and writes every CPU's into its page of the manual."""

import argparse
import re
import subprocess
from pathlib import Path

import tornadohash
from manual import machine, records
from manual.markdown import Table, side_by_side
from manual.page import ROOT, write_page

TREE = ROOT / "build" / "bindings"


def argument_parser(suite: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"scripts/bench {suite} --", description=description)
    parser.add_argument("--quick", action="store_true", help="a tiny run, which records nothing")
    parser.add_argument("--results", type=Path, default=TREE, help="for a quick run's page")
    return parser


def _compiler() -> str:
    cache = (TREE / "CMakeCache.txt").read_text()
    (path,) = re.findall(r"^CMAKE_C_COMPILER:\w+=(.+)", cache, re.MULTILINE)
    return subprocess.check_output([path, "--version"], text=True).splitlines()[0]


def _every_cpu(marker: str, entries: list[records.Entry]) -> Table:
    recorded = {records.title(entry): entry["tables"].get(marker) for entry in entries}
    return side_by_side({cpu: Table(rows[0], rows[1:]) for cpu, rows in recorded.items() if rows})


def show(tables: dict[str, Table]) -> None:
    """All that a partial run does with its figures."""
    print(*tables.values(), sep="\n\n", end="\n\n")


def write(
    name: str, software: str, method: str, tables: dict[str, Table], given: argparse.Namespace
) -> None:
    """`tables` are by their markers in the page `name`."""
    show(tables)
    suite = Path(name).stem
    timed = {marker: table for marker, table in tables.items() if table.timed}
    fresh = machine.describe() | {
        "software": f"Kernel `{tornadohash.Hasher().kernel}`; {software}; {_compiler()}.",
        "method": method,
        "tables": {
            marker: [list(row) for row in (table.header, *table.rows)]
            for marker, table in timed.items()
        },
    }
    entries = records.load(suite, fresh)
    origins = (
        records.origin(one, one["software"], "" if one["method"] == method else one["method"])
        for one in entries
    )
    parts: dict[str, Table | str] = {"machine": "\n".join([method, "", *origins]), **tables}
    parts |= {marker: _every_cpu(marker, entries) for marker in timed}
    if not given.quick:
        records.save(suite, fresh)
    write_page(name, parts, draft_folder=given.results if given.quick else None)
