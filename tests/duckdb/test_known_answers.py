"""The known answers of the hash format, through SQL."""

import struct

import pytest
from hosting import ROOT

DEFAULT_PARAMETERS = ["8", "4", "0"]


def answers(kind, file="vectors.txt"):
    """(seed, words) of each line of this kind whose function SQL can name."""
    found, seed = [], None
    for line in (ROOT / "tests/data" / file).read_text().splitlines():
        first, *words = line.split() or ["#"]
        if first == "function":
            is_reachable = words[1:4] == DEFAULT_PARAMETERS and len(words[0]) <= 16
            seed = int(words[0], 16) if is_reachable else None
        elif first == kind and seed is not None:
            found.append((seed, words))
    assert found
    return found


def key(digits):
    return f"{int(digits, 16)}::UBIGINT"


def blob(length):
    size = int(length)
    return f"unhex('{bytes((size + 131 * i + (i >> 8)) % 256 for i in range(size)).hex()}')"


def double(digits):
    return f"'{struct.unpack('>d', bytes.fromhex(digits))[0]!r}'::DOUBLE"


def wide(digits):
    number = int.from_bytes(bytes.fromhex(digits), "big", signed=True)
    if -(2**127) <= number < 2**128:
        return f"'{number}'::{'HUGEINT' if number < 2**127 else 'UHUGEINT'}"
    return None


def row(_count, *values):
    spell = {"k:": key, "b:": blob, "nu": lambda _: "NULL"}
    return ", ".join(spell[value[:2]](value[2:]) for value in values)


SPELLINGS = {
    "key": key,
    "bytes": blob,
    "float": double,
    "wide": wide,
    "row": row,
    "null": lambda: "NULL",
}


@pytest.mark.parametrize("kind", SPELLINGS)
def test_hashes_are_the_known_ones(db, kind):
    cases = [(seed, SPELLINGS[kind](*words[:-1]), words[-1]) for seed, words in answers(kind)]
    cases = [case for case in cases if case[1] is not None]
    calls = ", ".join(f"tornado_hash({seed}, {values})" for seed, values, _ in cases)
    assert db.execute(f"SELECT {calls}").fetchone() == tuple(int(case[2], 16) for case in cases)


def test_partitions_are_the_known_ones(db):
    for seed, (digits, parts, expected) in answers("partition"):
        query = f"SELECT tornado_partition({seed}, {parts}, {key(digits)})"
        assert db.execute(query).fetchone() == (int(expected),)


class NotInSql(Exception):
    """DuckDB has no nanoseconds in an interval, and no key twice in a map."""


def interval(numbers):
    months, days, nanoseconds = map(int, numbers.split(","))
    if nanoseconds % 1000:
        raise NotInSql
    return f"to_months({months}) + to_days({days}) + to_microseconds({nanoseconds // 1000})"


def union(db, child, value):
    (held,) = db.execute(f"SELECT typeof({value})").fetchone()
    held = "UBIGINT" if value == "NULL" else held
    return f"union_value(m{child} := {value}::{held})::UNION(m0 {held}, m1 {held}, m2 {held})"


def nested(db, tokens):
    """Takes one value off the front of the tokens, and spells it."""
    token = tokens.pop(0)
    closing = {"[": "]", "(": ")", "{": "}", "<": ">"}.get(token)
    if closing is None:
        spell = {"k:": key, "b:": blob, "i:": interval, "n:": "range({})".format}
        return spell[token[:2]](token[2:]) if token[:2] in spell else token.upper()
    members = []
    while tokens[0] != closing:
        members.append(nested(db, tokens))
    tokens.pop(0)
    if token == "<":
        return union(db, *members)
    if token == "{":
        if len(set(members[::2])) < len(members[::2]):
            raise NotInSql
        return f"map([{', '.join(members[::2])}], [{', '.join(members[1::2])}])"
    return f"{'list_value' if token == '[' else 'row'}({', '.join(members)})"


def test_nested_values_and_intervals_have_the_known_hashes(db):
    left_out = 0
    for seed, (*tokens, expected) in answers("value", "vectors-nested.txt"):
        try:
            value = nested(db, tokens)
        except NotInSql:
            left_out += 1
            continue
        found = db.execute(f"SELECT tornado_hash({seed}, {value})").fetchone()
        assert found == (int(expected, 16),), value
    assert left_out == 3
