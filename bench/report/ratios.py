"""The library's speed over that of a yardstick in the same run."""

from dataclasses import dataclass

from manual.markdown import Table, per_compiler

from .figures import MOST_KEYS, Figures, keys_case, peer_case
from .tables import GROUP_COUNTS, MAPS, NESTED, NUMBERS, STRINGS


@dataclass(frozen=True)
class OverPeers:
    """Against the fastest of the peers, as whichever compiler builds it best."""

    label: str
    case: str
    yardstick: str
    peers: list[str]
    default_only: bool = False  # the case is run with no other kernel

    def speeds(self, figures: Figures, kernel: str) -> list[float]:
        if self.default_only and kernel != figures.default:
            return []
        peer = figures.fastest(*self.peers)
        return [peer / time for time in figures.times(f"{self.case}/{kernel}") if peer]


@dataclass(frozen=True)
class OverOurs:
    """Against another case of the same kernel and compiler."""

    label: str
    case: str
    yardstick: str
    other: str

    def speeds(self, figures: Figures, kernel: str) -> list[float]:
        ours, others = (figures.times(f"{case}/{kernel}") for case in (self.case, self.other))
        return [other / time for time, other in zip(ours, others, strict=False)]


_XXH3 = "XXH3-64"
_OTHER_XXH3 = {"strings4096": "XXH3-64, vectorized", "rows4": "XXH3-64 of each, combined"}

RATIOS: list[OverPeers | OverOurs] = [
    OverPeers("64-bit keys", keys_case(), _XXH3, [peer_case("xxh3_scalar")]),
    OverPeers(
        "50 million 64-bit keys",
        keys_case(count=MOST_KEYS),
        _XXH3,
        [peer_case("xxh3_scalar", count=MOST_KEYS)],
    ),
    OverPeers(
        "32-bit keys",
        keys_case(widths="k32h32"),
        "the paper's routine",
        [peer_case("paper", widths="k32h32")],
    ),
    OverPeers(
        "ids below 2^24",
        keys_case(pattern="shuffled"),
        "MurmurHash3 finalizer",
        [peer_case("murmur_scalar")],
    ),
    *(
        OverPeers(label, f"columns/{name}", _OTHER_XXH3.get(name, _XXH3), [f"columns/{name}/xxh3"])
        for name, label in STRINGS.items()
    ),
    *(
        OverPeers(
            f"group-by, {count:,} keys",
            f"structures/group-by/{count}",
            "the fastest peer table",
            [f"structures/group-by/{count}/{peer}" for peer in MAPS],
            default_only=True,
        )
        for count in GROUP_COUNTS
    ),
    OverOurs(NUMBERS["int64_half"], "columns/int64_half", "our dense int64", "columns/int64"),
    OverOurs(
        NESTED["lists1to8"],
        "columns/lists1to8",
        "our strings of as many bytes",
        "columns/strings_like_lists1to8",
    ),
]


def speed_table(figures: Figures) -> Table:
    kernels = [kernel for kernel in figures.kernels if kernel != "scalar"] or figures.kernels
    rows = [
        [ratio.label, ratio.yardstick, *(per_compiler(ratio.speeds(figures, k)) for k in kernels)]
        for ratio in RATIOS
    ]
    return Table(["case", "yardstick", *(f"`{k}`" for k in kernels)], rows, text_columns=2)
