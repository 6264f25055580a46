"""Series and frames through Polars' own exporter."""

import polars as pl
import pytest
from consumer import check, check_slices
from samples import (
    BINARY,
    BOOLEANS,
    LABELS,
    ROWS,
    TEXT,
    as_decimals,
    between,
    digits,
    floats,
    signed,
    unsigned,
    with_nulls,
)

WIDTHS = 8, 16, 32, 64, 128
TYPES = [
    (pl.Null, [None] * ROWS),
    (pl.Boolean, BOOLEANS),
    *((getattr(pl, f"Int{bits}"), signed(bits)) for bits in WIDTHS),
    *((getattr(pl, f"UInt{bits}"), unsigned(bits)) for bits in WIDTHS),
    (pl.Float16, floats("e")),
    (pl.Float32, floats("f")),
    (pl.Float64, floats("d")),
    (pl.Decimal(38, 3), digits(38)),
    (pl.Date, signed(32)),
    (pl.Time, between(0, 86400 * 10**9 - 1)),
    (pl.Datetime("ms"), signed(40)),
    (pl.Datetime("ns", "UTC"), signed(64)),
    (pl.Duration("us"), signed(64)),
    (pl.String, TEXT),
    (pl.Binary, BINARY),
    (pl.Categorical, LABELS),
    (pl.Enum(TEXT[:9]), LABELS),
]


def series_of(values, type_):
    if type_.is_temporal():
        return pl.Series(values, dtype=pl.Int64).cast(type_)
    return pl.Series(as_decimals(values, 3) if type_.is_decimal() else values, dtype=type_)


@pytest.mark.parametrize(("type_", "values"), TYPES, ids=[str(t)[:24] for t, _ in TYPES])
def test_series(type_, values, nulls):
    values = nulls(values)
    check_slices(series_of(values, type_), values)
    check(series_of([], type_), [])


def test_a_frame_of_every_type():
    columns = [with_nulls(values, seed) for seed, (_, values) in enumerate(TYPES)]
    frame = pl.DataFrame({f"c{i}": series_of(columns[i], t) for i, (t, _) in enumerate(TYPES)})
    check_slices(frame, list(zip(*columns, strict=True)))


def test_chunks_and_the_results_of_queries():
    values = with_nulls(TEXT)
    series = pl.concat([pl.Series(values)] * 3, rechunk=False)
    assert series.n_chunks() == 3
    check_slices(series, values * 3)
    check_slices(series.gather_every(2), (values * 3)[::2])
    check_slices(series.str.slice(2), [v and v[2:] for v in values * 3])


def test_a_struct_with_null_rows():
    rows = with_nulls(list(zip(with_nulls(signed(64), 1), TEXT, strict=True)))
    records = [row and {"a": row[0], "b": row[1]} for row in rows]
    check_slices(pl.Series(records, dtype=pl.Struct({"a": pl.Int64, "b": pl.String})), rows)
