"""One chart for each experiment: measurements as marks with intervals, formulas as lines."""

import math
from collections.abc import Callable

from manual.chart_style import COLORS, INK, MUTED, OURS, new_chart
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .results import Point, Results

LOOKS = {
    "tornado": (OURS, "o"),
    "tornado 16-bit": (COLORS[5], "o"),
    "simple tornado": (COLORS[2], "s"),
    "mixed tabulation": (COLORS[3], "D"),
    "simple tabulation": (COLORS[1], "X"),
    "multiply-shift": (COLORS[4], "s"),
    "fixed mixer": (COLORS[3], "D"),
    "random": (COLORS[6], "P"),
}


def _marks(
    axes: Axes, points: list[Point], shift: float = 0, label: str = "", hollow: bool = False
) -> None:
    """Where no event was seen, a triangle stands at the top of the interval, if that has one."""
    color, marker = LOOKS[points[0].family]
    face = "white" if hollow else color
    seen = [point for point in points if point.sum > 0]
    axes.errorbar(
        [point.x + shift for point in seen],
        [point.mean for point in seen],
        yerr=[
            [point.mean - point.interval[0] for point in seen],
            [point.interval[1] - point.mean for point in seen],
        ],
        fmt=marker,
        color=color,
        markerfacecolor=face,
        markersize=5,
        elinewidth=1,
        label=label or points[0].family,
    )
    for point in points:
        if point.sum == 0 and point.interval[1] > 0:
            axes.plot(point.x + shift, point.interval[1], "v", color=color, markerfacecolor=face)


def _formula(axes: Axes, points: list[Point], label: str, style: str = "-") -> None:
    """Where a bound says nothing, the line runs at 1."""
    values = [1 if math.isnan(point.formula) else point.formula for point in points]
    axes.plot([point.x for point in points], values, style, color=INK, linewidth=1, label=label)


def _by_derived(axes: Axes, title: str) -> None:
    axes.set(title=title, xlabel="derived", ylabel="probability", yscale="log", xticks=range(5))
    axes.legend(loc="lower left")


def dependence(results: Results) -> Figure:
    figure, (hard, four) = new_chart(2)
    _formula(hard, results.of("dependence", family="tornado"), "upper bound")
    _formula(four, results.of("four keys", family="tornado"), "exact, with the twist")
    _formula(four, results.of("four keys", family="simple tornado"), "exact, without", "--")
    for index, family in enumerate(results.families("dependence")):
        shift = (0, -0.1, 0.1, 0.2)[index]
        _marks(hard, results.of("dependence", family=family), shift)
        _marks(four, results.of("four keys", family=family), shift)
    _by_derived(hard, "Dependence on the hard instance")
    _by_derived(four, "Four paired keys xor to zero")
    return figure


def uniformity(results: Results) -> Figure:
    figure, (selected, ranks) = new_chart(2)
    _formula(selected, results.of("selected", family="tornado", keys="query key"), "upper bound")
    uniform = results.of("rank", family="tornado", derived=4, keys="query key")
    ranks.bar(
        [point.x for point in uniform],
        [point.formula for point in uniform],
        color=MUTED,
        alpha=0.35,
        label="uniform bits",
    )
    for family, derived in (("tornado", 4), ("simple tabulation", 0)):
        for keys, shift in (("no query key", -0.1), ("query key", 0.1)):
            hollow = keys == "query key"
            label = f"{family}, query key" if hollow else family
            _marks(selected, results.of("selected", family=family, keys=keys), shift, label, hollow)
            points = results.of("rank", family=family, derived=derived, keys=keys)
            _marks(ranks, [point for point in points if point.sum > 0], shift, label, hollow)
    _by_derived(selected, "Dependence among selected keys")
    selected.set_ylim(bottom=1e-6)
    ranks.set(title="Their free bits, as a 32 by 32 matrix", xlabel="rank", ylabel="probability")
    ranks.set_xticks(range(4), ["32", "31", "30", "less"])
    ranks.legend(loc="upper left")
    return figure


def chaining(results: Results) -> Figure:
    figure, panels = new_chart(2, share_y=True)
    for axes, keys in zip(panels, results.key_sets("chaining"), strict=True):
        ours = results.of("chaining", family="tornado", keys=keys)
        _formula(axes, ours, "chaining bound")
        loads = [point.x for point in ours]
        poisson = [sum(1 / math.e / math.factorial(i) for i in range(k, 40)) for k in loads]
        axes.plot(loads, poisson, ":", color=INK, linewidth=1, label="fully random")
        for index, family in enumerate(results.families("chaining")):
            _marks(axes, results.of("chaining", family=family, keys=keys), 0.15 * index)
        axes.set(title=f"Keys: {keys}", xlabel="load k", yscale="log")
    panels[0].set_ylabel("probability that a bin has k keys or more")
    panels[0].legend(loc="lower left")
    return figure


def probing(results: Results) -> Figure:
    figure, (means, worst) = new_chart(2, height=4.4)
    key_sets = results.key_sets("probing")
    for axes, title in ((means, "Mean over the seeds"), (worst, "Worst seed")):
        knuth = results.of("probing")[0].formula
        axes.axhline(knuth, color=INK, linewidth=1, label=f"Knuth's {knuth:.0f} probes")
        axes.set(title=title, ylabel="probes of an unsuccessful search", yscale="log")
        axes.set_xticks(range(len(key_sets)), [keys.replace(" ", "\n") for keys in key_sets])
        axes.grid(axis="x", visible=False)
    for index, family in enumerate(results.families("probing")):
        color, marker = LOOKS[family]
        for place, point in enumerate(results.of("probing", family=family)):
            x = place + 0.125 * (index - 2.5)
            _marks(means, [point], x, "_repeated" if place else family)
            worst.plot(x, point.largest, marker, color=color, markersize=5)
    worst.sharey(means)
    means.legend(loc="upper left")
    return figure


CHARTS: dict[str, Callable[[Results], Figure]] = {
    "dependence": dependence,
    "uniformity": uniformity,
    "chaining": chaining,
    "probing": probing,
}
