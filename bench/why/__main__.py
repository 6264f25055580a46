"""Draws docs/charts/why.svg from what tornado_why prints."""

import argparse
import csv
from pathlib import Path

from manual.chart_style import COLORS, INK, MUTED, OURS, new_chart
from manual.page import DOCS, save_chart
from matplotlib.axes import Axes
from matplotlib.figure import Figure

FUNCTIONS = {
    "random": "a fully random function",
    "tornado": "tornadohash",
    "xxh3": "XXH3, seeded",
    "wyhash": "wyhash, seeded",
    "fixed mixer": "MurmurHash3 mixer, no seed",
    "simple tabulation": "simple tabulation",
    "multiply-shift": "multiply-shift",
}
KEYS = {
    "dense": "0, 1, 2, 3, …",
    "stride": "multiples of\n5 billion",
    "byte cube": "eight small fields\npacked in a word",
    "inverted mixer": "chosen against\nMurmurHash3",
}
FAR_WORSE = 2  # times the probes of the fully random function

Probes = dict[str, float]  # by function


def draw_panel(panel: Axes, probes: Probes, most: float) -> None:
    for place, function in enumerate(FUNCTIONS):
        value = probes[function]
        bad = value > FAR_WORSE * probes["random"]
        color = COLORS[1] if bad else OURS if function == "tornado" else MUTED
        panel.barh(place, value - 1, left=1, color=color, height=0.7)
        panel.annotate(
            f"{value:,.0f}",
            (value, place),
            xytext=(-3 if bad else 3, 0),
            textcoords="offset points",
            ha="right" if bad else "left",
            va="center_baseline",
            color="white" if bad else INK,
            fontweight="bold" if bad or function == "tornado" else "normal",
        )
    panel.set(xscale="log", xlim=(1, most), ylim=(len(FUNCTIONS) - 0.5, -0.5), xticks=[])
    panel.minorticks_off()
    panel.tick_params(length=0)
    panel.grid(visible=False)
    panel.spines["bottom"].set_visible(False)


def chart(rows: list[dict[str, str]]) -> Figure:
    figure, panels = new_chart(len(KEYS), height=3.7, share_y=True)
    most = max(float(row["probes"]) for row in rows)
    for panel, (keys, title) in zip(panels, KEYS.items(), strict=True):
        probes = {row["function"]: float(row["probes"]) for row in rows if row["keys"] == keys}
        draw_panel(panel, probes, most)
        panel.set_title(title, fontsize=10)
    panels[0].set_yticks(range(len(FUNCTIONS)), list(FUNCTIONS.values()))
    panels[0].get_yticklabels()[list(FUNCTIONS).index("tornado")].set_fontweight("bold")
    seeds, load = rows[0]["seeds"], int(rows[0]["count"]) / int(rows[0]["slots"])
    title = (
        f"Probes per search on patterned keys, under the worst of {seeds} seeds (less is better)"
    )
    figure.suptitle(title, x=0.01, ha="left")
    method = (
        f"Measured: the mean search for an absent key, by linear probing in "
        f"{int(rows[0]['slots']):,} slots that are {load:.0%} full. The scale is logarithmic."
    )
    figure.supxlabel(method, x=0.01, ha="left", fontsize=9)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(prog="why", description=__doc__)
    parser.add_argument("results", type=Path, help="the folder of why.csv")
    parser.add_argument("--quick", action="store_true", help="draw it there, and not in the manual")
    given = parser.parse_args()
    with (given.results / "why.csv").open(encoding="ascii", newline="") as file:
        figure = chart(list(csv.DictReader(file)))
    print(f"Wrote {save_chart(figure, 'why', given.results if given.quick else DOCS)}")


if __name__ == "__main__":
    main()
