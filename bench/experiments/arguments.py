"""The command line that scripts/bench gives both reports."""

import argparse
from pathlib import Path


def read_arguments(description: str | None) -> tuple[Path, Path | None]:
    """The folder of the CSV files, and the folder for a quick run's draft."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("results", type=Path, help="the folder of the CSV files")
    parser.add_argument("--quick", action="store_true", help="write the page there too")
    given = parser.parse_args()
    return given.results, given.results if given.quick else None
