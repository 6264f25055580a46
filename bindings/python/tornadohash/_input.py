"""Finding the columns in whatever holds the user's data."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from . import _arrays, _chunks, _native, _objects, _string_blocks, _types
from ._chunks import Chunk
from ._string_blocks import StringBlocks


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> object: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class ByValue:
    """What `by_value` returns."""

    __slots__ = ("values",)

    def __init__(self, values: Any) -> None:
        self.values = values

    def __repr__(self) -> str:
        return f"by_value({self.values!r})"


Values: TypeAlias = ArrowArray | ArrowStream | Iterable[Any] | ByValue


def by_value(values: Any) -> ByValue:
    """Marks a column or a table so that equal values of different types get equal hashes.

    Then 3, 3.0 and Decimal("3.00") meet, as do times in different units. Nothing is copied. Mark
    both sides of a comparison, since a marked value's hash may differ from its plain one.
    """
    return values if isinstance(values, ByValue) else ByValue(values)


def unwrapped(values: Any, by_value: bool = False) -> tuple[Any, bool]:
    """The values, and whether they go by value."""
    return (values.values, True) if isinstance(values, ByValue) else (values, by_value)


class Column(NamedTuple):
    name: str | None
    by_value: bool
    chunks: Iterable[Chunk]  # a list, unless the source can be read only as it comes
    length: int | None  # if it is known before reading


# Arrow shows these as a column of structs.
_ARROW_TABLES = (
    *[("pyarrow", name) for name in ("Table", "RecordBatch", "RecordBatchReader")],
    ("duckdb", "DuckDBPyRelation"),
)

# What to do with an object that only describes its values.
_LAZY_KINDS = (
    (
        "polars",
        "Expr",
        "a Polars expression holds no values yet; use "
        "expression.map_batches(hasher.hash, return_dtype=polars.UInt64), or select it first",
    ),
    (
        "polars",
        "LazyFrame",
        "a Polars LazyFrame holds no values yet; pass its .collect() or .collect_batches()",
    ),
    (
        "pyarrow.dataset",
        "Dataset",
        "a Dataset holds no values yet; pass its .scanner().to_reader()",
    ),
    ("pyarrow.dataset", "Scanner", "a Scanner holds no values yet; pass its .to_reader()"),
)


def is_instance(values: object, module: str, name: str) -> bool:
    """isinstance, for libraries that need not be installed."""
    return isinstance(values, getattr(sys.modules.get(module), name, ()))


def _is_arrow(values: object) -> bool:
    kind = type(values)
    return hasattr(kind, "__arrow_c_array__") or hasattr(kind, "__arrow_c_stream__")


def _refuse_lazy(values: object) -> None:
    if hasattr(type(values), "__dask_graph__"):
        raise TypeError("compute the Dask collection first, or use tornadohash.dask")
    for module, name, advice in _LAZY_KINDS:
        if is_instance(values, module, name):
            raise TypeError(advice)


def _without_addresses(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Polars exports an Object column, and nothing else, as binary values of a fixed size."""
    for chunk in chunks:
        for index, field in enumerate(_native.describe_schema(chunk.schema)[2]):
            if field[0].startswith(b"w:"):
                raise TypeError(
                    f"column {index} has Polars' Object type, which a stream exports as addresses; "
                    "pass each DataFrame of the stream, or the collected one"
                )
        yield chunk


def _arrow_chunks(values: Any, by_value: bool) -> Iterable[Chunk]:
    if is_instance(values, "polars", "Series") and values.dtype.is_object():
        return _objects.chunks_of(values.to_list(), by_value)
    if hasattr(type(values), "__arrow_c_array__"):
        return [_chunks.of_arrow_array(values)]
    stream = _chunks.of_arrow_stream(values)
    # A length alone does not say that the data is in memory: a DuckDB query has one.
    library = type(values).__module__.partition(".")[0]
    if library in ("pyarrow", "polars") and isinstance(values, Sized):
        return list(stream)
    return _without_addresses(stream) if library == "polars" else stream


def _array_chunks(array: _chunks.Array, by_value: bool) -> list[Chunk] | StringBlocks:
    if array.ndim != 1:
        advice = (
            "ravel(), or list(array) for a list in each row, or pass its columns, list(array.T), "
            "to the method whose name ends in _rows"
        )
        raise ValueError(
            f"an array must have 1 dimension, not {array.ndim}; "
            f"use {'reshape(1)' if array.ndim == 0 else advice}"
        )
    if array.dtype.kind != "O":
        return [_arrays.chunk_of(array, None, by_value)]
    return _string_blocks.chunks_of(
        array, False, lambda: _objects.chunks_of_array(array, None, by_value)
    )


def _pandas_chunks(array: Any, by_value: bool) -> list[Chunk] | StringBlocks:
    from . import _pandas

    return _string_blocks.chunks_of(
        _pandas.in_numpy(array), True, lambda: _pandas.chunks_of(array, by_value)
    )


def _chunks_of(values: Any, by_value: bool) -> Iterable[Chunk] | StringBlocks:
    if isinstance(values, np.ndarray):
        return _array_chunks(values, by_value)
    if type(values) in (list, tuple):
        return _string_blocks.chunks_of(
            values, False, lambda: _objects.chunks_of(tuple(values), by_value)
        )
    if is_instance(values, "pandas", "Series") or is_instance(values, "pandas", "Index"):
        values = values.array
    if is_instance(values, "pandas.api.extensions", "ExtensionArray"):
        return _pandas_chunks(values, by_value)
    _refuse_lazy(values)
    if _is_arrow(values):
        return _arrow_chunks(values, by_value)
    if isinstance(values, str | bytes | bytearray) or not isinstance(values, Iterable):
        raise TypeError(
            f"expected a column of values, not {type(values).__name__}; put one value in a list"
        )
    if isinstance(values, memoryview) or hasattr(values, "__array__"):
        return _array_chunks(np.asanyarray(values), by_value)
    return _chunks_of(tuple(values), by_value)


def _column(name: str | None, values: Any, by_value: bool) -> Column:
    chunks = _chunks_of(values, by_value)
    if isinstance(chunks, StringBlocks):
        return Column(name, by_value, chunks.chunks(), len(chunks.objects))
    length = sum([chunk.length for chunk in chunks]) if isinstance(chunks, list) else None
    return Column(name, by_value, chunks, length)


def _field(table: Any, name: str) -> Any:
    """A structured array's field, which may itself hold arrays or records."""
    field = table[name]
    return field if field.ndim == table.ndim and field.dtype.names is None else list(field)


def _named_columns(table: Any) -> list[tuple[object, Any]] | None:
    """The columns of a table that cannot go whole through Arrow, or None for anything else."""
    if type(table) is list:
        return None
    if isinstance(table, np.ndarray):
        names = table.dtype.names
        return None if names is None else [(name, _field(table, name)) for name in names]
    if isinstance(table, Mapping) or is_instance(table, "pandas", "DataFrame"):
        return list(table.items())
    if is_instance(table, "pandas", "MultiIndex"):
        from . import _pandas

        return list(zip(table.names, _pandas.levels_of(table), strict=True))
    if is_instance(table, "polars", "DataFrame"):  # its own export may copy
        return [(series.name, series) for series in table.get_columns()]
    return None


def _check_beside_others(values: Any) -> None:
    if any(is_instance(values, module, name) for module, name in _ARROW_TABLES):
        raise TypeError(f"a {type(values).__name__} is a table, not a column")
    if isinstance(values, set | frozenset) and len(values) > 1:
        _types.warn("a set has no order, so its values pair up with the other columns' by chance")


def _blamed(label: object, error: TypeError | ValueError) -> Exception:
    return (TypeError if isinstance(error, TypeError) else ValueError)(f"column {label!r}: {error}")


def _blaming(label: object, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    try:
        yield from chunks
    except (TypeError, ValueError) as error:
        raise _blamed(label, error) from None


def _row_column(label: object, values: Any, by_value: bool, width: int) -> Column:
    name = repr(label)[1:-1] if isinstance(label, str) else str(label)  # without NULs
    values, by_value = unwrapped(values, by_value)
    try:
        if _named_columns(values) is not None:
            raise TypeError(f"a {type(values).__name__} is a table, not a column")
        if width > 1 and type(values) is not np.ndarray:
            _check_beside_others(values)
        column = _column(name, values, by_value)
    except (TypeError, ValueError) as error:
        raise _blamed(label, error) from None
    if isinstance(column.chunks, list):
        return column
    return column._replace(chunks=_blaming(label, column.chunks))


def _row_columns(named: list[tuple[object, Any]], by_value: bool) -> list[Column]:
    if not named:
        raise ValueError("a row needs at least one column")
    return [_row_column(label, values, by_value, len(named)) for label, values in named]


def columns_of_values(values: Values) -> list[Column]:
    """For a column or a table."""
    values, by_value = unwrapped(values)
    named = _named_columns(values)
    if named is not None:
        return _row_columns(named, by_value)
    return [_column(None, values, by_value)]


def listed_columns(values: Values, are_columns: bool) -> list[Any]:
    """The user's own objects for the columns of a table, or for a lone one. No stream is read."""
    table, _ = unwrapped(values)
    if (named := _named_columns(table)) is not None:
        columns = [column for _, column in named]
    elif is_instance(table, "pyarrow", "Table") or is_instance(table, "pyarrow", "RecordBatch"):
        columns = table.columns
    else:
        columns = list(table) if are_columns and isinstance(table, list | tuple) else [table]
    return [unwrapped(column)[0] for column in columns]


def _are_rows_of_a_matrix(arrays: Any) -> bool:
    first = arrays[0]
    are_views = all(
        each.base is first.base is not None and each.flags.contiguous for each in arrays
    )
    steps = np.diff([array.ctypes.data for array in arrays])
    return are_views and len(first) > 1 and set(steps) == {first.nbytes}


def _look_like_rows(columns: Any) -> bool:
    """Many and short, and either the rows of a matrix or lists that begin alike."""
    if type(columns[0]) not in (list, np.ndarray) or len(columns) <= max(len(columns[0]), 2):
        return False
    if all(type(column) is np.ndarray for column in columns):
        return _are_rows_of_a_matrix(columns)
    if not all(type(column) is list and column for column in columns):
        return False
    return len({type(column[0]) for column in columns} - {type(None)}) <= 1


def _mixes_types(column: object) -> bool:
    return type(column) is list and len(set(map(type, column)) - {type(None)}) > 1


def columns_of_rows(table: Values, call: str) -> list[Column]:
    """For a table or a list of columns. `call` names the method that takes a column of tuples."""
    columns, by_value = unwrapped(table)
    if not isinstance(columns, list | tuple):
        _refuse_lazy(columns)
        if _is_arrow(columns) or _named_columns(columns) is not None:
            return columns_of_values(table)
        is_matrix = isinstance(columns, np.ndarray) and columns.ndim == 2
        advice = "; pass list(array.T) if its rows are the keys, or list(array) if its columns are"
        raise TypeError(
            f"expected a table or a list of columns, not {type(columns).__name__}"
            + (advice if is_matrix else "")
        )
    for_rows = f"for a list of rows, use {call}([tuple(row) for row in rows])"
    if any(isinstance(column, tuple) for column in columns):
        raise TypeError(
            f"expected columns, but a tuple may be a row; make each column a list, or {for_rows}"
        )
    try:
        found = _row_columns(list(enumerate(columns)), by_value)
    except TypeError as error:
        if len(columns) > 1 and _mixes_types(columns[0]):
            raise TypeError(f"{error}; or {for_rows}") from None
        raise
    if _look_like_rows(columns):
        rows = "1 row" if len(columns[0]) == 1 else f"{len(columns[0])} rows"
        _types.warn(
            f"{call}_rows takes a list of columns, so this is {rows} of "
            f"{len(columns)} columns; {for_rows}, and for columns, a dict"
        )
    return found
