"""The charts, with a panel for each CPU. Each figure is that of its faster compiler."""

import math

from manual.chart_style import COLORS, INK, MUTED, OURS, new_chart
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .figures import Figures, keys_case, peer_case
from .peers import IN_CACHE, PEERS

_PROVED = COLORS[5]
_MOST_COLUMNS = 3


def _panels(cpus: list[Figures], height: float, title: str) -> tuple[Figure, list[Axes]]:
    rows = math.ceil(len(cpus) / _MOST_COLUMNS)
    columns = math.ceil(len(cpus) / rows)
    figure, panels = new_chart(columns, rows, height=rows * height, share_y=True)
    figure.suptitle(title, x=0.01, ha="left")
    for panel, figures in zip(panels, cpus, strict=False):
        panel.set_title(figures.cpu)
    for spare in panels[len(cpus) :]:
        spare.set_visible(False)
    return figure, panels[: len(cpus)]


def _bars(figures: Figures) -> dict[str, tuple[float, str]]:
    """Each label's time and colour."""
    cases = [(f"tornadohash, {k}", f"{IN_CACHE.ours}/{k}", OURS) for k in figures.kernels]
    cases += [
        (peer.label.replace("`", ""), IN_CACHE.of_peer(peer), _PROVED if peer.proved else MUTED)
        for peer in PEERS
        if peer.is_hash
    ]
    return {label: (time, color) for label, case, color in cases if (time := figures.fastest(case))}


def headline(cpus: list[Figures]) -> Figure:
    bars = [_bars(figures) for figures in cpus]
    newest = {label: bar for one in reversed(bars) for label, bar in one.items()}
    order = sorted(newest, key=newest.__getitem__)
    title = "Nanoseconds to hash a random 64-bit key in cache (less is better)"
    figure, panels = _panels(cpus, 1.5 + 0.25 * len(order), title)
    longest = max(time for one in bars for time, _ in one.values())
    for panel, one in zip(panels, bars, strict=True):
        times, colors = zip(*one.values(), strict=True)
        panel.barh([order.index(label) for label in one], times, color=colors, height=0.72)
        panel.set(xlim=(0, 1.03 * longest), ylim=(len(order) - 0.4, -0.6))
        panel.set_yticks(range(len(order)), order)
        panel.tick_params(length=0)
        panel.grid(visible=False, axis="y")
    for label in panels[0].get_yticklabels():
        label.set_fontweight("bold" if newest[label.get_text()][1] == OURS else "normal")
    kinds = {OURS: "tornadohash", _PROVED: "a weaker guarantee", MUTED: "none proved"}
    handles = [Patch(color=color, label=label) for color, label in kinds.items()]
    figure.legend(handles=handles, loc="outside lower right", ncols=len(handles))
    return figure


def _count_label(count: float, _: int) -> str:
    scale, suffix = (1e6, "M") if count >= 1e6 else (1e3, "k") if count >= 1e3 else (1, "")
    return f"{count / scale:g}{suffix}"


def batch_sizes(cpus: list[Figures]) -> Figure:
    kernels = dict.fromkeys(kernel for figures in cpus for kernel in figures.kernels)
    lines = [
        (kernel, f"{keys_case(count='{}')}/{kernel}", color, ".-")
        for kernel, color in zip(kernels, COLORS, strict=False)
    ]
    lines += [
        ("XXH3-64, scalar", peer_case("xxh3_scalar", count="{}"), INK, ".--"),
        ("XXH3-64, free to vectorize", peer_case("xxh3_vector*", count="{}"), MUTED, ".:"),
    ]
    figure, panels = _panels(cpus, 4, "Time per key by the size of the batch")
    for panel, figures in zip(panels, cpus, strict=True):
        for label, case, color, style in lines:
            counts = figures.counts(case)
            times = [figures.fastest(case.format(count)) or math.nan for count in counts]
            panel.loglog(counts, times, style, color=color, label=label)
        panel.xaxis.set_major_formatter(FuncFormatter(_count_label))
        panel.set_xlabel("random 64-bit keys in one call")
    panels[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panels[0].yaxis.set_major_formatter("{x:g}")
    panels[0].yaxis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel("ns per key")
    figure.legend(handles=panels[0].lines, loc="outside lower center", ncols=len(lines))
    return figure
