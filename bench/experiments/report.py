"""Draws the charts of docs/experiments.md, and fills in its tables."""

from manual.markdown import Table
from manual.page import write_page

from .arguments import read_arguments
from .charts import CHARTS
from .results import Results
from .tables import TABLES


def main() -> None:
    folder, draft_folder = read_arguments(__doc__)
    results = Results(folder / "results.csv")
    cells = {name: make(results) for name, make in TABLES.items()}
    tables = {name: Table(rows[0], rows[1:]) for name, rows in cells.items()}
    charts = {f"experiment-{name}": draw(results) for name, draw in CHARTS.items()}
    write_page("experiments.md", tables, charts, draft_folder)


if __name__ == "__main__":
    main()
