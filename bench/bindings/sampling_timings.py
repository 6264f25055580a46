"""Compares `Sample` and `Hasher.signatures` with their peers, for docs/sampling.md."""

import functools
import importlib.metadata
import os
import platform
import sysconfig
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import datasketch
import datasketches
import numpy as np
import page
import pyarrow as pa
import rensa
from manual.markdown import Table, number
from tornadohash import Hasher, Sample

PEERS = "numpy", "pyarrow", "datasketches", "datasketch", "rensa"
LOG_SIZE = 12
BINS = 128
LENGTHS = 30, 200, 2000

Documents = list[list[str]]


def least_seconds(calls: list[Callable[[], object]], rounds: int) -> list[float]:
    """The calls take turns, so that a slow spell of the machine hits them all."""
    turns = [[timeit.timeit(call, number=1) for call in calls] for _ in range(rounds)]
    return list(map(min, zip(*turns, strict=True)))


def theta_of(keys: list[int], seed: int = 9001) -> Any:
    sketch = datasketches.update_theta_sketch(LOG_SIZE, seed=seed)
    update = sketch.update
    for key in keys:
        update(key)
    return sketch


def count_speeds(count: int, rounds: int) -> Table:
    keys = np.random.default_rng(1).integers(0, 2**63, count)
    listed, hasher = keys.tolist(), Hasher()
    calls: dict[str, Callable[[], object]] = {
        "`Hasher.hash`, NumPy array": lambda: hasher.hash(keys),
        "`Sample.update`, NumPy array": lambda: Sample().update(keys),
        "`Sample.update`, list": lambda: Sample().update(listed),
        "theta sketch, a call for each key": lambda: theta_of(listed),
    }
    seconds = least_seconds(list(calls.values()), rounds)
    rows = [[name, number(time / count * 1e9)] for name, time in zip(calls, seconds, strict=True)]
    return Table(["counting distinct int64", "ns a key"], rows)


def theta_answers(a: Any, b: Any, seed: int) -> list[float]:
    both = datasketches.theta_intersection(seed)
    both.update(a)
    both.update(b)
    parts = a, both.get_result(), datasketches.theta_a_not_b(seed).compute(a, b)
    return [*(part.get_estimate() for part in parts), len(a.compact().serialize())]


def count_errors(count: int, seeds: int) -> Table:
    """Two runs of ids share a quarter of each."""
    shared = count // 4
    first, second = np.arange(count), np.arange(count - shared, 2 * count - shared)
    found: dict[str, list[list[float]]] = {"`Sample`": [], "theta": [], "theta, trimmed": []}
    for seed in range(1, seeds + 1):
        a, b = (Sample(Hasher(seed), size=2**LOG_SIZE).update(keys) for keys in (first, second))
        parts = a, a.intersection(b), a.difference(b)
        found["`Sample`"].append([*(part.estimate() for part in parts), len(a.save())])
        theta_a, theta_b = theta_of(first.tolist(), seed), theta_of(second.tolist(), seed)
        found["theta"].append(theta_answers(theta_a, theta_b, seed))
        theta_a.trim()
        theta_b.trim()
        found["theta, trimmed"].append(theta_answers(theta_a, theta_b, seed))
    truth = np.array([count, shared, count - shared])
    rows = []
    for name, answers in found.items():
        errors = np.sqrt(np.mean((np.array(answers)[:, :3] / truth - 1) ** 2, axis=0))
        saved = np.mean([answer[3] for answer in answers])
        rows.append([name, *(f"{error:.2%}" for error in errors), f"{saved:,.0f}"])
    rows.append(["theory", *(f"{e:.2%}" for e in theory_errors(count, truth)), ""])
    header = ["root mean square error", "count", "intersection", "difference", "bytes saved"]
    return Table(header, rows, timed=False)


def theory_errors(count: int, truth: Any) -> Any:
    """Of counting `truth` keys by a sample at the rate that `count` keys leave."""
    rate = min(2**LOG_SIZE / count, 1)
    return np.sqrt((1 - rate) / (rate * truth))


@functools.cache
def library_words() -> list[str]:
    """Real text that every machine has: the modules of Python's standard library."""
    modules = sorted(Path(sysconfig.get_path("stdlib")).glob("*.py"))
    return " ".join(module.read_text("utf-8") for module in modules).split()


def documents_of(length: int, shingles: int, skipped: int = 0) -> Documents:
    """Consecutive passages, each as `length` runs of three words."""
    words = library_words()[skipped : skipped + shingles + 2]
    runs = list(map(" ".join, zip(words, words[1:], words[2:], strict=False)))
    return [runs[start : start + length] for start in range(0, len(runs) - length + 1, length)]


class Signer(NamedTuple):
    """`prepare` is not timed. `sign` takes its result and a seed."""

    prepare: Callable[[Documents], Any]
    sign: Callable[[Any, int], Any]
    rows: Callable[[Any], Any] = np.asarray
    share: int = 1  # a slow one is timed on one in this many documents


def arrow_ids(documents: Documents) -> Any:
    lists = pa.array(documents)
    return pa.ListArray.from_arrays(lists.offsets, Hasher(0).hash(lists.values))


def flat_ids(documents: Documents) -> Any:
    lists = arrow_ids(documents)
    return lists.values.to_numpy(), lists.offsets.to_numpy().astype(np.uint64)


def encoded(documents: Documents) -> list[list[bytes]]:
    return [[shingle.encode() for shingle in document] for document in documents]


def signers() -> dict[str, Signer]:
    hasher = functools.cache(Hasher)

    def ours(lists: Any, seed: int) -> Any:
        return hasher(seed).signatures(lists, bins=BINS)

    def of_strings(call: Any) -> Signer:
        return Signer(list, lambda sets, seed: call(sets, BINS, seed), lambda m: m.to_rows())

    def of_ids(call: Any) -> Signer:
        return Signer(flat_ids, lambda ids, seed: call(*ids, BINS, seed), lambda m: m.to_rows())

    full, circulant = rensa.RMinHash, rensa.CMinHash
    return {
        "strings: `signatures`, Arrow": Signer(pa.array, ours),
        "strings: `signatures`, lists": Signer(list, ours),
        "strings: rensa's R-MinHash": of_strings(full.digest_matrix_from_token_sets),
        "strings: rensa's C-MinHash": Signer(
            list,
            lambda sets, seed: circulant.from_token_sets(sets, BINS, seed),
            lambda sketches: [sketch.digest() for sketch in sketches],
        ),
        "strings: rensa's rho": of_strings(full.digest_matrix_from_token_sets_rho),
        "strings: datasketch": Signer(
            encoded,
            lambda sets, seed: datasketch.MinHash.bulk(sets, num_perm=BINS, seed=seed),
            lambda sketches: [sketch.hashvalues for sketch in sketches],
            share=10,
        ),
        "ids: `signatures`, Arrow": Signer(arrow_ids, ours),
        "ids: rensa's R-MinHash": of_ids(full.digest_matrix_from_flat_token_hashes),
        "ids: rensa's rho": of_ids(full.digest_matrix_from_flat_token_hashes_rho),
    }


def by_length(unit: str, columns: list[list[str]], timed: bool) -> Table:
    rows = [list(row) for row in zip(signers(), *columns, strict=True)]
    return Table([unit, *(f"{length:,} shingles" for length in LENGTHS)], rows, timed=timed)


def signature_speeds(shingles: int, rounds: int) -> Table:
    columns = []
    for length in LENGTHS:
        documents = documents_of(length, shingles)
        calls: list[Callable[[], object]] = []
        counts = []
        for signer in signers().values():
            own = documents[:: signer.share]
            calls.append(functools.partial(signer.sign, signer.prepare(own), 1))
            counts.append(len(own))
        seconds = least_seconds(calls, rounds)
        columns.append([number(time / n * 1e6) for time, n in zip(seconds, counts, strict=True)])
    return by_length("microseconds a document", columns, timed=True)


def signature_errors(pairs: int, seeds: int) -> Table:
    """Each passage is paired with the one that starts a third of it later."""
    columns = []
    for length in LENGTHS:
        sides = [documents_of(length, pairs * length, skipped) for skipped in (0, length // 3)]
        truth = [len({*a} & {*b}) / len({*a, *b}) for a, b in zip(*sides, strict=True)]
        column = []
        for signer in signers().values():
            inputs, errors = [signer.prepare(side) for side in sides], []
            for seed in range(1, seeds + 1):
                a, b = (np.asarray(signer.rows(signer.sign(each, seed))) for each in inputs)
                errors.append((a == b).mean(axis=1) - truth)
            column.append(f"{np.sqrt(np.mean(np.square(errors))):.3f}")
        columns.append(column)
    return by_length("root mean square error", columns, timed=False)


def main() -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"  # rensa's threads
    markers = "count-speeds", "count-errors", "signature-speeds", "signature-errors"
    parser = page.argument_parser("sampling", __doc__)
    parser.add_argument("--only", nargs="+", choices=markers, help="show some tables, unrecorded")
    given = parser.parse_args()
    keys, shingles, rounds = (1000, 2000, 1) if given.quick else (1_000_000, 300_000, 7)
    ids, seeds, pairs, pair_seeds = (5000, 1, 1, 1) if given.quick else (50_000, 400, 100, 10)
    makers = (
        functools.partial(count_speeds, keys, rounds),
        functools.partial(count_errors, ids, seeds),
        functools.partial(signature_speeds, shingles, rounds),
        functools.partial(signature_errors, pairs, pair_seeds),
    )
    chosen = given.only or markers
    tables = {name: make() for name, make in zip(markers, makers, strict=True) if name in chosen}
    if given.only:
        page.show(tables)
        return
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in PEERS)
    method = (
        f"Times are the least of {rounds} turns on one thread, over {keys:,} random keys or "
        f"{shingles:,} shingles. The errors of counts are over {seeds} seeds and two runs of "
        f"{ids:,} ids. Those of signatures are over {pair_seeds} seeds and {pairs} pairs."
    )
    software = f"Python {platform.python_version()}, {versions}"
    page.write("sampling.md", software, method, tables, given)


if __name__ == "__main__":
    main()
