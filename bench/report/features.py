"""Finds the tables that features show on their own pages. bench/features says how to add some."""

import importlib
import pkgutil

import features
from manual.markdown import Table

from .figures import Figures, for_each


def pages(cpus: list[Figures]) -> dict[str, dict[str, Table]]:
    """For each page, its tables by their markers."""
    found = {}
    for module in pkgutil.iter_modules(features.__path__):
        makers = importlib.import_module(f"features.{module.name}").TABLES
        found[f"{module.name}.md"] = {name: for_each(cpus, make) for name, make in makers.items()}
    return found
