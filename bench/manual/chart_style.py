"""The look that all charts of the manual share."""

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. The first is tornadohash's.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
OURS = COLORS[0]
MUTED = "#9aa0a6"
INK = "#202124"


def _apply_style() -> None:
    matplotlib.rcdefaults()
    matplotlib.rc("svg", hashsalt="tornadohash", fonttype="none")
    matplotlib.rc("font", size=10, family="sans-serif")
    matplotlib.rc("font", **{"sans-serif": ["DejaVu Sans", "Verdana", "Arial"]})
    matplotlib.rc("text", color=INK)
    # An opaque white card reads the same on a light page and on a dark one.
    matplotlib.rc("figure", facecolor="white", titlesize=12, titleweight="bold")
    matplotlib.rc("figure.constrained_layout", h_pad=0.07, w_pad=0.1)
    matplotlib.rc("axes", edgecolor=MUTED, grid=True, axisbelow=True, labelcolor=INK)
    matplotlib.rc("axes", titlesize=11, titlelocation="left")
    matplotlib.rc("axes", prop_cycle=f"cycler(color={list(COLORS)})")
    matplotlib.rc("axes.spines", top=False, right=False)
    matplotlib.rc("grid", color="#e8eaed")
    matplotlib.rc("lines", linewidth=1.8, markersize=4)
    matplotlib.rc("legend", frameon=False, fontsize=9)


def new_chart(
    columns: int = 1, rows: int = 1, *, height: float = 4.0, share_y: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a page of the manual, and its panels row by row."""
    _apply_style()
    figure = Figure(figsize=(8.5, height), layout="constrained")
    figure.subplots(rows, columns, sharey=share_y)
    return figure, figure.axes
