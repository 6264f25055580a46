"""The one way in which figures get into a page: between its markers, and as charts beside it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from .markdown import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
QUICK_WARNING = "**This was a `--quick` run: its figures mean nothing.**"

Parts = Mapping[str, Table | str]

_GENERATED = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


class ReportError(Exception):
    """Input that cannot be reported on."""


def markers(page: str) -> set[str]:
    return {match[2] for match in _GENERATED.finditer(page)}


def fill(page: str, parts: Parts) -> str:
    """Replaces what stands between the markers of each part. The page's other markers may be
    another suite's, and stay as they are."""
    if lacking := parts.keys() - markers(page):
        raise ReportError(f"the page has no markers for: {', '.join(sorted(lacking))}")

    def filled(match: re.Match[str]) -> str:
        return f"{match[1]}\n{parts[match[2]]}\n\n{match[3]}" if match[2] in parts else match[0]

    return _GENERATED.sub(filled, page)


def save_chart(figure: "Figure", name: str, folder: Path) -> Path:
    path = folder / "charts" / f"{name}.svg"
    path.parent.mkdir(parents=True, exist_ok=True)
    # Without these two entries, the file's bytes depend on the data alone.
    figure.savefig(path, metadata={"Date": None, "Creator": None})
    return path


def read_page(name: str) -> str:
    return (DOCS / name).read_text(encoding="utf-8")


def write_page(
    name: str,
    parts: Parts,
    charts: Mapping[str, "Figure"] | None = None,
    draft_folder: Path | None = None,
) -> None:
    """Fills a page, named from docs/, and saves each chart as charts/NAME.svg. Given a folder, it
    writes a marked draft there and leaves the manual alone."""
    text = fill(read_page(name), parts)
    for chart, figure in (charts or {}).items():
        save_chart(figure, chart, draft_folder or DOCS)
    path = draft_folder / Path(name).name if draft_folder else (DOCS / name).resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    warning = f"{QUICK_WARNING}\n\n" if draft_folder else ""
    path.write_text(warning + text, encoding="utf-8")
    print(f"Wrote {path}")
