"""Sets each CPU family's default kernel beside the evidence for it."""

import statistics
from collections.abc import Callable, Iterable
from pathlib import Path

from manual import machine
from manual.markdown import Table, number
from report.figures import Figures

from .traces import output_of

WIDE, NARROW = "avx512vbmi", "avx2"
# The families that run both, each with the model that stands for it.
MODEL_OF = {
    "Ice Lake": "Ice Lake",
    "Tiger Lake": "Ice Lake",
    "Rocket Lake": "Ice Lake",
    "Sapphire Rapids": "Sapphire Rapids",
    "Emerald Rapids": "Sapphire Rapids",
    "Granite Rapids": "Sapphire Rapids",
    "Zen 4": "Zen 4",
    "Zen 5": "Zen 4",
}


def dispatchers_choice(program: Path, family: str) -> str:
    return output_of(program, *machine.identity(family)).strip()


def gains(cases: Iterable[str], costs: Callable[[str], list[float]]) -> list[float]:
    """The wide kernel's speed over the narrow one's, in each case and under each compiler."""
    return [
        narrow / wide
        for case in cases
        for narrow, wide in zip(costs(f"{case}/{NARROW}"), costs(f"{case}/{WIDE}"), strict=False)
    ]


def default_row(
    family: str, default: str, measured: list[float], modelled: list[float]
) -> list[str]:
    """A measurement outranks an estimate. The row says so if the dispatcher follows neither."""
    model = MODEL_OF[family]
    estimate = "the estimate" if model == family else f"the estimate for {model}"
    evidence, ratios = ("measurement", measured) if measured else (estimate, modelled)
    mean = statistics.geometric_mean(ratios)
    if default != (WIDE if mean > 1 else NARROW):
        evidence = f"a choice against {evidence}"
    return [family, f"`{default}`", evidence, *map(number, (mean, min(ratios), max(ratios)))]


def default_table(
    program: Path, cases: list[str], recorded: list[Figures], modelled: dict[str, list[float]]
) -> Table:
    """`modelled` has each model's gains in the cases."""
    measured = {figures.entry["cpu"]: gains(cases, figures.times) for figures in recorded}
    rows = [
        default_row(
            name, dispatchers_choice(program, name), measured.get(name, []), modelled[model]
        )
        for name, model in MODEL_OF.items()
    ]
    header = ["family", "default", "decided by", "mean", "lowest", "highest"]
    return Table(header, rows, text_columns=3)
