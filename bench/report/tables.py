"""The tables of times, each for one CPU."""

from manual.markdown import NOTHING, Table, number, per_compiler, size

from .figures import Figures, keys_case

FAMILY = {
    "derived16": "`derived` 16",
    "char_bits16": "16-bit characters",
    "mix_bits24": "`mix_bits` 24",
}
NUMBERS = {
    "int64": "int64",
    "int64_nulls": "int64, 10% NULLs",
    "int64_half": "int64, half the rows by a selection",
    "int64_selected": "int64, selected in a random order",
    "int32": "int32",
    "float64": "float64",
    "dictionary100": "a dictionary of 100 strings",
    "parts256": "partitions of int64, 256 parts",
    "parts1000": "partitions of int64, 1,000 parts",
}
# XXH3 runs these too.
STRINGS = {
    "strings1to24": "strings of 1 to 24 bytes",
    "strings1to24_same": "strings of 1 to 24 bytes, always the same",
    "strings25to128": "strings of 25 to 128 bytes",
    "strings25to128_memory": "2 million strings of 25 to 128 bytes",
    "strings36": "strings of 36 bytes",
    "strings4096": "strings of 4 KiB",
    "views1to12": "views of 1 to 12 bytes",
    "views12": "views of 12 bytes",
    "views1to24": "views of 1 to 24 bytes",
    "views32": "views of 32 bytes",
    "arrow_views1to12": "Arrow's views of 1 to 12 bytes",
    "arrow_views12": "Arrow's views of 12 bytes",
    "rows4": "rows of four int64",
}
NESTED = {
    "lists1to8": "lists of 1 to 8 int64",
    "strings_like_lists1to8": "strings of as many bytes",
    "lists1to8_tenfold": "lists of 1 to 8 int64, 20,480 rows",
    "lists_of_strings": "lists of 1 to 8 views of 1 to 12 bytes",
    "struct4": "structs of four int64",
    "lists100": "each element of lists of 100 int64",
    "lists1000": "each element of lists of 1,000 int64",
}
MAPS = {
    "absl": "`absl::flat_hash_map`",
    "absl-prefetch": "Abseil, prefetching",
    "boost": "`boost::unordered_flat_map`",
}
GROUP_COUNTS = 1_000, 100_000, 1_000_000, 20_000_000
SKETCHES = {
    "hash-only": "hashing alone",
    "hll-update": "HyperLogLog",
    "hll-update-few": "HyperLogLog, 2,048 keys that repeat",
    "hll-update-hashes": "HyperLogLog, given hashes",
    "similarity-update": "similarity sketch",
}


def by_kernel(
    figures: Figures, unit: str, cases: dict[str, str], peers: dict[str, str] | None = None
) -> Table:
    """A row for each case and its label, and a column for each kernel and peer."""
    peers = peers or {}
    rows = [
        [
            label,
            *(figures.ours(case, kernel) for kernel in figures.kernels),
            *(figures.peer(f"{case}/{peer}") for peer in peers),
        ]
        for case, label in cases.items()
    ]
    return Table([unit, *(f"`{kernel}`" for kernel in figures.kernels), *peers.values()], rows)


def columns_named(labels: dict[str, str]) -> dict[str, str]:
    return {f"columns/{name}": label for name, label in labels.items()}


def widths(figures: Figures) -> Table:
    cases = {
        keys_case(widths=f"k{key}h{hash_}", derived=derived): (
            f"{key}-bit keys, {hash_}-bit hashes, `derived` {derived}"
        )
        for key in (64, 32)
        for hash_ in (64, 32)
        for derived in (0, 4, 7)
        if derived != 4 or key != hash_  # these two stand beside the peers
    }
    cases |= {f"family/{name}/batch": f"64-bit keys, {label}" for name, label in FAMILY.items()}
    return by_kernel(figures, "ns per key", cases)


def workloads(figures: Figures) -> Table:
    cases = {
        keys_case(pattern="sequential"): "sequential ids",
        keys_case(pattern="shuffled"): "shuffled ids below 2^24",
        keys_case(pattern="timestamps"): "timestamps in microseconds",
        keys_case(count=1): "batches of 1 key",
        keys_case(count=16): "batches of 16 keys",
        keys_case(count=256): "batches of 256 keys",
        "threads/2": "two threads, counting the keys of both",
    }
    return by_kernel(figures, "ns per key", cases)


def single_keys(figures: Figures) -> Table:
    rows = [
        [f"latency, `derived` {derived}", figures.ours(f"latency/d{derived}", "tornado_hash")]
        for derived in (0, 4, 7)
    ]
    rows.append(["latency of XXH3-64, inlined", figures.peer("latency/xxh3_scalar")])
    rows += [[f"loop, {label}", figures.ours(f"family/{n}/loop")] for n, label in FAMILY.items()]
    return Table(["ns per key", ""], rows)


def hashers(figures: Figures) -> Table:
    cases = {f"create/default/{kernel}": f"defaults, `{kernel}`" for kernel in figures.kernels}
    cases |= {f"create/{name}/{figures.default}": label for name, label in FAMILY.items()}
    rows = [
        [label, per_compiler(time / 1000 for time in figures.times(case)), size(memory)]
        for case, label in cases.items()
        if (memory := figures.size(case))
    ]
    return Table(["made and destroyed", "µs", "memory"], rows)


def numbers(figures: Figures) -> Table:
    return by_kernel(figures, "ns per row", columns_named(NUMBERS))


def strings(figures: Figures) -> Table:
    peers = {"xxh3": "XXH3-64", "xxh64": "XXH64"}
    return by_kernel(figures, "ns per row", columns_named(STRINGS), peers)


def nested(figures: Figures) -> Table:
    return by_kernel(figures, "ns per row", columns_named(NESTED))


def group_by(figures: Figures) -> Table:
    rows = []
    for count in GROUP_COUNTS:
        case = f"structures/group-by/{count}"
        times = {figures.default: figures.ours(case)}
        times |= {peer: figures.peer(f"{case}/{peer}") for peer in MAPS}
        for subject, time in times.items():
            memory = figures.size(f"{case}/{subject}")
            table = MAPS.get(subject, "`tornado_table`")
            rows.append([f"{count:,}", table, time, number(memory) if memory else NOTHING])
    return Table(["distinct keys", "table", "ns per row", "bytes per key"], rows, text_columns=2)


def sketches(figures: Figures) -> Table:
    rows = [[label, figures.ours(f"structures/{name}")] for name, label in SKETCHES.items()]
    return Table(["ns per key", ""], rows)
