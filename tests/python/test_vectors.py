"""The known answers that C and SQL also meet."""

import struct
from decimal import Decimal

import numpy as np
import pytest
import tornadohash
from tornadohash import Hasher

MAX_STREAM_SIZE = 2**25  # the C tests build the larger tables


@pytest.fixture(scope="module")
def functions(root):
    groups = []
    for line in (root / "tests/data/vectors.txt").read_text().splitlines():
        if line.startswith("function"):
            groups.append((line.split()[1:], []))
        elif line and not line.startswith("#"):
            groups[-1][1].append(line.split())
    return groups


def pattern(length):
    return bytes((length + 131 * i + (i >> 8)) % 256 for i in range(length))


def cell(text):
    if text == "null":
        return None
    return int(text[2:], 16) if text.startswith("k:") else pattern(int(text[2:]))


def spellings(kind, text):
    """Columns that each hold the line's value."""
    if kind == "key":
        key = int(text, 16)
        unsigned = np.array([key], np.uint64)
        return [[key], unsigned, unsigned.view(np.int64)]
    if kind == "wide":
        number = int.from_bytes(bytes.fromhex(text), signed=True)
        return [[Decimal(number)]] + ([] if 2**63 <= number < 2**64 else [[number]])
    if kind == "float":
        return [struct.unpack(">d", bytes.fromhex(text)), np.frombuffer(bytes.fromhex(text), ">f8")]
    return [[pattern(int(text))]] if kind == "bytes" else [[None]]


def check_line(hasher, kind, *fields):
    if kind == "partition":
        key, parts, expected = fields
        assert hasher.partition([int(key, 16)], int(parts))[0] == int(expected)
    elif kind == "row":
        cells = [cell(text) for text in fields[1:-1]]
        assert hasher.hash_rows([iter([each]) for each in cells])[0] == int(fields[-1], 16)
        assert hasher.hash([tuple(cells)])[0] == int(fields[-1], 16)
    else:
        for column in spellings(kind, fields[0]):
            assert hasher.hash(column)[0] == int(fields[-1], 16), (kind, fields)


@pytest.mark.parametrize("kernel", tornadohash.kernels())
def test_known_answers(functions, kernel):
    kinds = set()
    for (seed, *numbers), lines in functions:
        char_bits, derived, mix_bits, stream_size = map(int, numbers)
        options = {"char_bits": char_bits, "derived": derived, "mix_bits": mix_bits}
        assert tornadohash.stream_size(**options) == stream_size
        if stream_size > MAX_STREAM_SIZE:
            continue
        if len(seed) == 64:
            hasher = Hasher.from_key(bytes.fromhex(seed), **options, kernel=kernel)
        else:
            hasher = Hasher(int(seed, 16), **options, kernel=kernel)
        assert hasher.kernel == kernel
        for line in lines:
            check_line(hasher, *line)
            kinds.add(line[0])
    assert kinds == {"key", "wide", "float", "bytes", "null", "partition", "row"}
