"""hash --strings and hash --parts."""

import random
import struct
from pathlib import Path

import pytest
from running import (
    as_text,
    hashes_of,
    known_functions,
    lines,
    message_of,
    output,
    output_in_pieces,
    refusal,
    run,
    warned,
)

WORDS = ["café", "", " padded\t", "Word", "word", "日本語", "\U0001f511", "0", "a\u2028b", ""]
LONGEST = 8 << 20
MARK = "\ufeff"


def hashes_of_bytes(strings):
    text = b"".join(string + b"\n" for string in strings)
    return output("hash", "--strings", "--encoding=bytes", "--lines", stdin=text)


def hashes_of_words(words):
    return hashes_of_bytes(word.encode() for word in words)


def test_known_answers_hold_for_the_strings_that_fit_a_line():
    checked = 0
    for function in known_functions():
        known = {}
        for length, hash_ in function.answers.get("bytes", []):
            string = bytes((int(length) + 131 * i + (i >> 8)) % 256 for i in range(int(length)))
            if b"\n" not in string and b"\r" not in string:
                known[string + b"\n"] = hash_
        words, text = ["hash", "--strings", "--encoding=bytes", *function.flags], b"".join(known)
        assert lines(*words, stdin=text) == list(known.values())
        assert lines(*words, "--bits=32", stdin=text) == [hash_[8:] for hash_ in known.values()]
        checked += len(known)
    assert checked >= 20


def test_spaces_case_nuls_and_empty_lines_count():
    strings = [b"", b" ", b"a", b"A", b"a ", b" a", b"a\0b", b"a\0c", f"a{MARK}".encode()]
    hashes = output("hash", "--strings", stdin=b"\n".join(strings))
    assert hashes == hashes_of_bytes(strings)
    assert len(set(hashes.split())) == len(strings)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", MARK])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"])
def test_encodings_marks_and_line_ends_change_nothing(encoding, mark, line_end):
    file = (mark + "".join(word + line_end for word in WORDS)).encode(encoding)
    assert output("hash", "--strings", stdin=file * 1000) == hashes_of_words(WORDS) * 1000


@pytest.mark.parametrize(
    ("text", "strings"),
    [("", []), (MARK, []), ("\n", [""]), (f"{MARK}\r\n", [""]), ("a", ["a"]), ("\n\r", ["", ""])],
)
def test_a_line_end_ends_a_string_and_starts_none(text, strings):
    assert output("hash", "--strings", stdin=text.encode()) == hashes_of_words(strings)


def test_reads_may_end_anywhere():
    text = (MARK + "\r\n".join(WORDS) + "\r\n").encode()
    bytewise = [bytes([byte]) for byte in text]
    assert output_in_pieces(bytewise, "hash", "--strings") == hashes_of_words(WORDS)


def test_a_mark_outweighs_what_the_text_looks_like():
    text = "x\n\0a\0b\0".encode("utf-16")  # after its first four bytes, this is UTF-32 too
    assert output("hash", "--strings", stdin=text) == hashes_of_words(["x", "\0a\0b\0"])


def test_ambiguous_utf16_asks_for_its_encoding():
    words = ["привет", "мир"]
    text = "\n".join(words).encode("utf-16le")  # which is valid UTF-8 too
    assert "--encoding" in refusal("hash", "--strings", stdin=text)
    assert output("hash", "--strings", "--encoding=utf-16le", stdin=text) == hashes_of_words(words)


@pytest.mark.parametrize(
    "bad", [b"\xe9", b"\xc0\x80", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\x80"]
)
def test_text_that_is_not_utf8_is_refused_after_the_lines_before_it(bad):
    result = run("hash", "--strings", stdin=b"tea\ncaf" + bad + b"\nmilk\n")
    assert ":2: 'caf\\x" in message_of(result)
    assert "is not UTF-8 at byte 4" in message_of(result)
    assert result.stdout == hashes_of_words(["tea"])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("keys", 'name\n"Ray, Bob"\nAnn\n'),
        ("keys", "Ann\n" * 5000 + '"Ray, Bob"\n"Li"\n'),
        ("keys", '"two\nlines"\n'),
        ("keys", "sep=;\nname\nAnn\n"),
        ("keys", "Customers\n\nname\nAnn\nBob\n"),
        ("keys", "Customers in 2024\nExported today\n\nname\n" + "Ann\n" * 50),
        ("keys", "name,age\nAnn,31\nBob,4\n"),
        ("keys", "name\tage\n" + "Ann\t31\n" * 50),
        ("keys.CSV", "name\nAnn\n"),
    ],
    ids=lambda value: value[:12],
)
def test_csv_is_hashed_as_lines_with_a_warning(name, text):
    Path(name).write_text(text)
    printed, warning = warned("hash", "--strings", name)
    assert "--column" in warning
    assert printed == output("hash", "--strings", "--lines", name)
    assert len(printed.split()) == text.count("\n")


@pytest.mark.parametrize(
    "text", ["Ray, Bob\nLi, Ann\nOz, Al\n", "a,1\nb,2\nc,3\n", "ORC\nORCA\nELF\n"]
)
def test_ordinary_lines_raise_no_doubt(text):
    assert output("hash", "--strings", stdin=text.encode()) == hashes_of_words(text.splitlines())


def test_a_raw_array_is_not_taken_for_strings_in_silence():
    for form in "IQ":
        result = run("hash", "--strings", stdin=struct.pack(f"<200{form}", *range(200)))
        assert b"--binary" in result.stderr and b"UTF-16" not in result.stderr


def test_the_longest_line_is_8_mib():
    longest = b"x" * LONGEST
    Path("fits").write_bytes(MARK.encode() + longest + b"\r\ny\n" + longest)
    first, short, last = lines("hash", "--strings", "fits")
    assert first == last != short
    assert first != lines("hash", "--strings", stdin=longest[:-1] + b"y")[0]
    too_long = b"a\n" + longest + b"x\n"
    assert f":2: the line is longer than the limit of {LONGEST}" in refusal(
        "hash", "--strings", stdin=too_long
    )
    assert "longer than the limit" in refusal("hash", "--strings", "/dev/zero")


def test_known_partitions_hold():
    (function,) = (f for f in known_functions() if "partition" in f.answers)
    for key, parts, partition in function.answers["partition"]:
        text = f"0x{key}".encode()
        assert lines("hash", *function.flags, "--parts", parts, stdin=text) == [partition]


@pytest.mark.parametrize("parts", [1, 11, 256, 12_345, 10**7, 2 * 10**8, 2**32 - 1])
def test_partitions_follow_from_the_high_half_of_the_hash(parts):
    def partitions(hashes):
        return [(int(hash_, 16) >> 32) * parts >> 32 for hash_ in hashes.split()]

    keys = random.Random(3).sample(range(2**40), 10_000)
    text, expected = as_text(keys), partitions(hashes_of(keys))
    assert output("hash", "--parts", parts, stdin=text) == as_text(expected)
    assert output("hash", "--parts", parts, "--raw", stdin=text) == struct.pack(
        "<10000I", *expected
    )
    of_strings = partitions(output("hash", "--strings", stdin=text))
    assert output("hash", "--strings", "--parts", parts, stdin=text) == as_text(of_strings)
