"""Rewrites the tables of docs/estimates.md. Usage: tables.py BUILD_FOLDER PAGE"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

from model import ARM_BRANCHES, ICE_LAKE, X86_BRANCHES, ZEN_4, Batch, Core, cycles_per_key
from manual.markdown import Table
from manual.page import fill

COMPILERS = ("gcc", "clang")
X86_CORES = (
    Core("Ice Lake", "x86_64", "icelake-server", X86_BRANCHES + ICE_LAKE),
    Core("Zen 4", "x86_64", "znver4", X86_BRANCHES + ZEN_4),
)
ARM_CORES = (
    Core("Apple", "aarch64", "apple-m1", ARM_BRANCHES),
    Core("Neoverse N1", "aarch64", "neoverse-n1", ARM_BRANCHES),
    Core("Neoverse V2", "aarch64", "neoverse-v2", ARM_BRANCHES),
)


@dataclass(frozen=True)
class Row:
    """Of several pairs of a batch and its yardstick, the worst is shown."""

    case: str
    yardstick: str
    pairs: list[tuple[Batch, Batch]]


def one_by_one(subject: str, bits: int = 64, result_bits: int = 64) -> Batch:
    """A loop with no blocks needs fewer keys to show its rate."""
    return Batch(subject, bits, result_bits, count=256)


def shared_rows(default: Batch, short_counts: tuple[int, ...]) -> list[Row]:
    short = [Batch(default.subject, bits, bits, count=n) for bits in (64, 32) for n in short_counts]
    # Below 8 keys, a batch at derived 16 is a loop of tornado_hash.
    single_calls = Batch("scalar", derived=16, count=7)
    return [
        Row("`derived` 7", "`derived` 4", [(replace(default, derived=7), default)]),
        Row(
            "`derived` 16",
            "`tornado_hash`",
            [(replace(default, derived=16, count=256), single_calls)],
        ),
        Row("top byte (256 parts)", "64-bit hashes", [(replace(default, result_bits=8), default)]),
        Row(
            f"worst of {', '.join(map(str, short_counts))} keys",
            "`scalar`",
            [(batch, replace(batch, subject="scalar")) for batch in short],
        ),
    ]


def plane_rows() -> list[Row]:
    default = Batch("avx512vbmi")
    narrow = replace(default, key_bits=32, result_bits=32)
    ids = replace(default, key_bits=24)
    return [
        Row("64-bit keys and hashes", "`scalar`", [(default, one_by_one("scalar"))]),
        Row("64-bit keys and hashes", "XXH3-64, inlined", [(default, one_by_one("xxh3_scalar"))]),
        Row("32-bit keys and hashes", "the paper's routine", [(narrow, one_by_one("paper", 32))]),
        Row("ids below 2^24", "MurmurHash3 finalizer", [(ids, one_by_one("murmur_scalar"))]),
        *shared_rows(default, (48, 112)),
    ]


def neon_rows() -> list[Row]:
    default = Batch("neon", count=256)
    narrow = replace(default, key_bits=32, result_bits=32)
    ids = replace(default, key_bits=24)
    return [
        Row("64-bit keys and hashes", "`scalar`", [(default, one_by_one("scalar"))]),
        Row("32-bit keys and hashes", "`scalar`", [(narrow, one_by_one("scalar", 32, 32))]),
        Row("ids below 2^24", "`scalar`", [(ids, one_by_one("scalar"))]),
        *shared_rows(default, (16, 31)),
    ]


def cell(build: Path, compiler: str, core: Core, row: Row) -> str:
    tree = f"estimate-{compiler}{'-arm' if core.triple == 'aarch64' else ''}"
    program = build / tree / "bin" / "estimate_trace"
    costs = [[cycles_per_key(program, core, batch) for batch in pair] for pair in row.pairs]
    ratio, cycles = min((theirs / ours, ours) for ours, theirs in costs)
    return f"{ratio:.2f} ({cycles:.1f})"


def estimates(build: Path, cores: tuple[Core, ...], rows: list[Row]) -> str:
    columns = [(compiler, core) for core in cores for compiler in COMPILERS]
    header = ["case", "yardstick", *(f"{core.title}, {name}" for name, core in columns)]
    lines = [
        [row.case, row.yardstick, *(cell(build, name, core, row) for name, core in columns)]
        for row in rows
    ]
    return str(Table(header, lines, text_columns=2))


def main(build: Path, page: Path) -> None:
    parts = {
        "avx512vbmi": estimates(build, X86_CORES, plane_rows()),
        "neon": estimates(build, ARM_CORES, neon_rows()),
    }
    for kernel, lines in parts.items():
        print(f"{kernel}\n{lines}\n")
    page.write_text(fill(page.read_text(encoding="utf-8"), parts), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
