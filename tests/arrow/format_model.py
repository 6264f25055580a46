"""The hash format with its default parameters, on Python values. It shares no code with C."""

import functools
import math
import struct
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

SEED = 42
WORD = 2**64
PRIME = 2**61 - 1
QUARTERS = [
    (i, 4 + (i + s) % 4, 8 + (i + 2 * s) % 4, 12 + (i + 3 * s) % 4)
    for s in (0, 1)
    for i in range(4)
]


def keystream(key, nonce, size):
    stream = b""
    for counter in range(-(-size // 64)):
        block = (
            b"expand 32-byte k" + key + struct.pack("<I", counter) + bytes(nonce).ljust(12, b"\0")
        )
        start = struct.unpack("<16I", block)
        x = list(start)
        for a, b, c, d in QUARTERS * 10:
            for p, q, r, bits in (a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7):
                x[p] = (x[p] + x[q]) % 2**32
                x[r] = ((x[r] ^ x[p]) * (2**32 + 1) >> 32 - bits) % 2**32
        stream += struct.pack("<16I", *(sum(pair) % 2**32 for pair in zip(x, start, strict=True)))
    return stream


STREAM = keystream(SEED.to_bytes(32, "little"), [1, 0, 8, 4, 0], 36128)
S = struct.unpack_from("<135Q", keystream(STREAM[:32], [1, 1], 135 * 8))
C = list(struct.iter_unpack("<8Q", keystream(STREAM[:32], [1, 2], 64 * 100)))


@functools.cache
def hash_of_key(key):
    characters = key.to_bytes(8, "little")
    values = [*characters[1:], characters[0], 0, 0, 0, 0]
    table, result = 32, 0
    for position in range(12):
        fed = range(max(position + 1, 7), 12)
        record = table + values[position] * (len(fed) + 8)
        for field, target in enumerate(fed):
            values[target] ^= STREAM[record + field]
        result ^= struct.unpack_from("<Q", STREAM, record + len(fed))[0]
        table += 256 * (len(fed) + 8)
    return result


def pair(word, a, b):
    return (a + word % 2**32) * (b + (word >> 32))


def join(a, b):
    return a % WORD >> 32 << 32 | b % WORD >> 32


@functools.cache
def words_of(depth):
    """S without a depth, and otherwise N."""
    if depth is None:
        return S
    return struct.unpack_from("<135Q", keystream(STREAM[:32], [1, 3, depth], 135 * 8))


@functools.cache
def signature(data, depth=None):
    s = words_of(depth)
    if len(data) <= 256:
        words = struct.unpack("<32Q", data.ljust(256, b"\0"))
        return join(
            *(
                k[0] + k[1] * len(data) + sum(map(pair, words, k[2::2], k[3::2]))
                for k in (s, s[66:])
            )
        )
    total = 1
    for start in range(0, len(data), 256):
        for half in divmod(signature(data[start : start + 256], depth), 2**32):
            total = (total * s[132] + half) % PRIME
    return total ^ s[133]


@dataclass
class Map:
    entries: list


@dataclass
class Choice:
    """A union's value, and the place of the child that holds it."""

    place: int
    value: object


@dataclass
class Interval:
    nanoseconds: int

    @classmethod
    def of(cls, months, days, nanoseconds):
        return cls((30 * months + days) * 86400 * 10**9 + nanoseconds)


class Uint64(int):
    """Unlike a wider number, it is its own key from 2^63 up."""


def by_value(number):
    """What an integer, a float or a Decimal is hashed as by value."""
    if isinstance(number, float) and not math.isfinite(number):
        return key_of(number).to_bytes(8, "little")
    if Fraction(number).denominator == 1 and -(2**127) <= number < 2**127:
        return int(number)
    if isinstance(number, float):
        return key_of(number).to_bytes(8, "little")
    text = format(Decimal(number), "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def nested_key(value, depth):
    n = words_of(depth)
    if isinstance(value, Choice):
        key = key_of(value.value, depth + 1)
        return None if key is None else signature(struct.pack("<2Q", value.place, key), depth)
    keys = (key_of(m, depth + 1) for m in (value.entries if isinstance(value, Map) else value))
    words = [n[134] if key is None else key for key in keys]
    if isinstance(value, Map):
        return math.prod(n[132] + word for word in words) % PRIME ^ n[133]
    return signature(struct.pack(f"<{len(words)}Q", *words), depth)


def key_of(value, depth=0):
    """None for NULL."""
    if value is None:
        return None
    if isinstance(value, list | tuple | Map | Choice):
        return nested_key(value, depth)
    if isinstance(value, Interval):
        micros, rest = divmod(value.nanoseconds, 1000)
        return key_of(value.nanoseconds.to_bytes(24, "little", signed=True) if rest else micros)
    if isinstance(value, str):
        return signature(value.encode())
    if isinstance(value, bytes):
        return signature(value)
    if isinstance(value, float):
        return 0x7FF8 << 48 if math.isnan(value) else int.from_bytes(struct.pack(">d", value + 0.0))
    if isinstance(value, Uint64) or -(2**63) <= value < 2**63:
        return value % WORD
    return signature(
        value.to_bytes(16 if -(2**127) <= value < 2**127 else 32, "little", signed=True)
    )


def hash_of(value):
    """A tuple is a struct, which by itself is a row, and None is NULL."""
    if not isinstance(value, tuple):
        key = key_of(value)
        return S[134] if key is None else hash_of_key(key)
    if len(value) == 1:
        return hash_of(value[0])
    row_key = 0
    for j, key in enumerate(map(key_of, value)):
        c = C[j]
        if key is None:
            row_key ^= c[6]
        else:
            row_key ^= join(c[0] + pair(key, c[1], c[2]), c[3] + pair(key, c[4], c[5]))
    return hash_of_key(row_key)
