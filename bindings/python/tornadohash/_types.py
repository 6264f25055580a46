"""Noticing two types whose equal values get different hashes, such as int64 and float64."""

import functools
import inspect
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from . import _chunks, _native

# Where in a row some values stand; what they are; how they get their keys; and their type's name.
# Values of one place and meaning can be equal, and then they need one way to their keys.
_Place: TypeAlias = tuple[str, ...]
_Fact: TypeAlias = tuple[_Place, str, str, str]
Types: TypeAlias = frozenset[_Fact]
_Seen: TypeAlias = dict[tuple[_Place, str], list[_Fact]]  # by meaning, and place under any key

# (format, metadata, children, dictionary)
_Description: TypeAlias = tuple[bytes, bytes, tuple[Any, ...], Any]

_UNDER_KEY = "under "  # begins the step of a place that leads to a dict's value

# The meanings that only a filter notes, and what it says where they clash.
WIDTH, ORDER, NAN = "width", "order", "NaN"
_CURES = {
    WIDTH: "which never match; give it the same columns each time",
    ORDER: "but columns go by position; put them in one order",
    NAN: "but only pandas' is NULL; pass .to_numpy() of pandas' column, or make both NULL",
}

_UNITS = {"s": "s", "m": "ms", "u": "us", "n": "ns"}
_TIME_KINDS = {"ts": "datetime64", "tD": "timedelta64", "tt": "time"}
_NAMES = {
    **dict.fromkeys("bcsilCSI", "int"),
    **dict.fromkeys("efg", "float"),
    **dict.fromkeys(["tiM", "tiD", "tin"], "interval"),
    **{"L": "uint64", "_pli128": "int128", "_plu128": "uint128"},
    **{"tdD": "datetime64[D]", "tdm": "datetime64[ms]"},
}


class MixedTypesWarning(UserWarning):
    """Values of two types met, and those that are equal have different hashes."""

    __module__ = "tornadohash"


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warns about the user's line, however deep in the package the call is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _noted(metadata: bytes, key: str) -> str:
    """The value of metadata's only pair, which follows the key and a size of four bytes."""
    return metadata.partition(key.encode())[2][4:].decode(errors="replace")


def _name_of(arrow_format: str, metadata: bytes) -> str:
    if name := _noted(metadata, _chunks.TYPE_NAME):
        return name
    if b"pandas.period" in metadata and (found := re.search(rb'"freq": "([\w-]+)"', metadata)):
        return f"period[{found[1].decode()}]"
    if match := re.match(r"d:\d+,(-?\d+)", arrow_format):
        return f"Decimal of scale {match[1]}"
    if arrow_format[:2] in _TIME_KINDS:
        return f"{_TIME_KINDS[arrow_format[:2]]}[{_UNITS.get(arrow_format[2:3])}]"
    return _NAMES.get(arrow_format, "")


def _ways_to_keys(name: str, by_value: bool) -> Iterator[tuple[str, str]]:
    """What the values of a type are, and how they get their keys. Strings have only one way."""
    if name == "interval":
        yield "timedelta64", "us"
    elif match := re.fullmatch(r"(\w+)\[(.*)\]", name):
        yield match[1], "us" if by_value and match[1] != "period" else match[2]
    elif name:
        is_big = by_value or name in ("int128", "uint128", "Decimal of scale 0")
        yield "number", "whole" if is_big or name in ("int", "uint64") else name
        if is_big or name == "uint64":
            yield "number from 2**63", "whole" if is_big else "wrapped"


def _facts(described: _Description, place: _Place, by_value: bool) -> Iterator[_Fact]:
    arrow_format, metadata, children, dictionary = described
    if key := _noted(metadata, _chunks.DICT_KEY):
        place = (*place, _UNDER_KEY + key)
    if dictionary or arrow_format == b"+r" or _chunks.VARIANT[1].encode() in metadata:
        for values in [dictionary] if dictionary else children[arrow_format == b"+r" :]:
            yield from _facts(values, place, by_value)
    elif arrow_format.startswith(b"+"):
        for index, child in enumerate(children):
            yield from _facts(child, (*place, f"{index} of {len(children)}"), by_value)
    else:
        name = _name_of(arrow_format.decode(errors="replace"), metadata)
        for meaning, way in _ways_to_keys(name, by_value):
            yield place, meaning, way, f"{name} by value" if by_value else name


def _fields_of(described: _Description) -> tuple[_Description, ...]:
    """Those of a struct, under any encodings. Another type has none."""
    arrow_format, _, children, dictionary = described
    if dictionary or arrow_format == b"+r":
        return _fields_of(dictionary or children[-1])
    return children if arrow_format == b"+s" else ()


@functools.lru_cache(256)
def _of_descriptions(columns: tuple[tuple[_Description, bool], ...]) -> Types:
    while len(columns) == 1 and (fields := _fields_of(columns[0][0])):  # a lone struct is the row
        columns = tuple((field, columns[0][1]) for field in fields)
    return frozenset(
        fact
        for index, (described, by_value) in enumerate(columns)
        for fact in _facts(described, (f"{index} of {len(columns)}",), by_value)
    )


def of_row(columns: Iterable[tuple[object, bool]]) -> Types:
    """For each column, its Arrow schema and whether it goes by value."""
    described = [(_native.describe_schema(schema), by_value) for schema, by_value in columns]
    return _of_descriptions(tuple(described))


def width_of(schema: object) -> int:
    """How many columns a lone one stands for, or 0 where its type does not say."""
    described: _Description = _native.describe_schema(schema)
    while len(fields := _fields_of(described)) == 1:
        described = fields[0]
    arrow_format = (described[3] or described)[0]
    return 0 if arrow_format == b"n" or arrow_format.startswith(b"+u") else len(fields) or 1


def _under_any_key(place: _Place) -> _Place:
    return tuple(step for step in place if not step.startswith(_UNDER_KEY))


def _clash(seen: _Seen, types: Types) -> tuple[_Fact, _Fact] | None:
    """A seen fact and one of these, whose values could be equal yet have different hashes."""
    for fact in sorted(types):
        place, meaning, way, _ = fact
        anywhere = _under_any_key(place)
        for other in seen.get((anywhere, meaning), ()):
            other_place, _, other_way, _ = other
            if way != other_way and (place == other_place or anywhere in (place, other_place)):
                return other, fact
    return None


def warn_among(several: Iterable[Types], subject: str) -> None:
    """Warns once if two of the sets hold types whose equal values have different hashes."""
    known: set[_Fact] = set()
    seen: _Seen = {}
    for types in several:
        new = types - known
        if clash := _clash(seen, new):
            (*_, first), (_, meaning, _, second) = clash
            cure = "" if meaning == "period" else ", or wrap both in tornadohash.by_value"
            advice = _CURES.get(
                meaning, f"whose equal values have different hashes; convert them to one type{cure}"
            )
            return warn(f"{subject} both {first} and {second}, {advice}", MixedTypesWarning)
        known |= new
        for fact in sorted(new):
            seen.setdefault((_under_any_key(fact[0]), fact[1]), []).append(fact)


def warn_between(ours: Types, theirs: Types, subject: str) -> None:
    if ours and not theirs <= ours:
        warn_among((ours, theirs), subject)
