"""Random pandas frames of every dtype that pandas can group by, with any labels and index."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa

ROWS = 40
BIG = [2**62 + 1, 2**62 + 2, -3, 0]
FLOATS = [0.0, -0.0, 0.1, np.inf]
WORDS = ["", "a", "é", "longer than twelve bytes"]
TIMES = pd.to_datetime(["1969-12-31", "2020-02-29", "2020-03-01"])


def in_arrow(values, arrow_type):
    return pd.array(values, pd.ArrowDtype(arrow_type))


def objects(values):
    return pd.Series(values, dtype=object)


# Some values of each dtype. Those that can be missing get gaps.
WITHOUT_GAPS = [
    *[np.array([0, 1, 100], dtype) for dtype in ("?", "i1", "u2", "i8", "u8", "S3")],
    pd.arrays.SparseArray(BIG),
    pd.interval_range(0, 3),
]
WITH_GAPS = [
    *[np.array(FLOATS, dtype) for dtype in ("f4", "f8")],
    np.array([1 + 2j, 2 + 1j, 1]),
    *[pd.array(BIG, dtype) for dtype in ("Int64", "int64[pyarrow]")],
    *[pd.array(WORDS, dtype) for dtype in ("str", "string[python]", "large_string[pyarrow]")],
    pd.array(FLOATS, "Float32"),
    pd.array([True, False], "boolean"),
    *[TIMES.as_unit(unit) for unit in ("s", "ns")],
    TIMES.tz_localize("Asia/Tokyo"),
    TIMES - TIMES[0],
    *[TIMES.to_period(frequency) for frequency in "MD"],
    pd.IntervalIndex.from_breaks([0.5, 1, 2]),
    pd.IntervalIndex.from_breaks(TIMES),
    *[pd.Categorical(values) for values in (BIG, WORDS, TIMES, TIMES.to_period("M"))],
    pd.cut([1, 3], [0, 2, 4]),
    pd.Categorical(objects([(1, "a"), (1, "b"), (2,)])),
    pd.arrays.SparseArray([0.5, 1.5]),
    in_arrow([Decimal("1.50"), Decimal("-2.25")], pa.decimal128(9, 2)),
    in_arrow([dt.date(2020, 1, 1), dt.date(1900, 1, 1)], pa.date32()),
    in_arrow([1, 2], pa.time32("s")),
    objects(WORDS),
    objects([*BIG, 2**80]),
    objects([True, False]),
    objects([1, "1", b"x", (1, "x"), (1,)]),
    objects([(1, "a"), (1, "b"), (2, "a")]),
    objects([Decimal("1.50"), Decimal("2.00")]),
    objects([dt.date(2020, 1, 1), dt.date(2020, 1, 2)]),
]
KINDS = [(values, False) for values in WITHOUT_GAPS] + [(values, True) for values in WITH_GAPS]


def pick(random, choices):
    return choices[random.integers(len(choices))]


def random_column(random, kind):
    values, has_gaps = kind
    series = pd.Series(values)
    rows = random.integers(-has_gaps, len(series), ROWS)
    return pd.Series(series.array.take(rows, allow_fill=has_gaps), dtype=series.dtype)


def random_index(random):
    def level():
        kind = pick(random, [kind for kind in KINDS if pd.Series(kind[0]).dtype.kind in "iufM"])
        return random_column(random, kind)

    names = pick(random, [[None, None], [1, 0], ["x", "x"], ["a", "index"]])
    return pick(
        random,
        [
            pd.RangeIndex(ROWS),
            pd.Index(level(), name=names[0]),
            pd.MultiIndex.from_arrays([level(), random.integers(0, 9, ROWS)], names=names),
        ],
    )


def random_labels(random, width):
    return pick(
        random,
        [
            pd.Index(["a", "_partitions", "parcel"]),
            pd.Index([2, 0, 1]),
            pd.Index(["a", "b", "a"]),
            pd.Index([0.5, "a", None], object),
            pd.MultiIndex.from_tuples([("a", 1), ("a", 0), ("b", 0)], names=["top", None]),
        ],
    )[:width]


def random_frame(random, first_kind):
    kinds = [first_kind, *[pick(random, KINDS) for _ in range(random.integers(3))]]
    frame = pd.concat([random_column(random, kind) for kind in kinds], axis="columns")
    return frame.set_axis(random_labels(random, len(kinds)), axis="columns").set_axis(
        random_index(random)
    )
