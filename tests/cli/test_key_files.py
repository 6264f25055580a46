"""Key files as people save and type them give the clean file's hashes, or name the cause."""

import random
import struct
from pathlib import Path

import pytest
from running import as_text, hashes_of, message_of, output, output_in_pieces, refusal, run

KEYS = [7, 0, -12, 2**64 - 1, -(2**63), 1234567890123]
CLEAN = as_text(KEYS).decode()
ENCODINGS = ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"]
MARK = "\ufeff"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", MARK])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_marks_and_line_ends_change_nothing(encoding, mark, line_end):
    text = mark + CLEAN.replace("\n", line_end)
    assert output("hash", stdin=text.encode(encoding)) == hashes_of(KEYS)
    assert output("hash", stdin=text.rstrip().encode(encoding)) == hashes_of(KEYS)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_reads_may_end_anywhere(encoding):
    text = f"{MARK}id \U0001f511\r\n\r\n\xa0-0x1F\u3000\r\n42\r\n7".encode(encoding)
    bytewise = [bytes([byte]) for byte in text]
    for flags in [], ["--encoding", encoding]:
        assert output_in_pieces(bytewise, "hash", "--skip=2", *flags) == hashes_of([-31, 42, 7])


def test_a_crlf_split_across_reads_is_one_line_end():
    assert output_in_pieces([b"id\r", b"\nname\r", b"\n5"], "hash", "--skip=2") == hashes_of([5])


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_large_files_with_every_length_and_spelling(encoding):
    generator = random.Random(2)
    keys = [generator.getrandbits(generator.randint(1, 64)) for _ in range(30_000)]
    keys = [-key if key < 2**63 and generator.random() < 0.3 else key for key in keys]
    forms = ["{}\n", "{}\r\n", "{:+}\r", "{:#x}\n", "{:#X}\n\n", "{:022}\n", "\xa0{}\t \n"]
    text = "".join(generator.choice(forms).format(key) for key in keys)
    Path("keys").write_bytes(text.encode(encoding))
    assert output("hash", "keys") == hashes_of(keys)


def test_the_ends_of_every_digit_count_are_exact():
    keys = [10**digits + step for digits in range(20) for step in (-1, 0)]
    assert output("hash", stdin=as_text(keys)) == hashes_of(keys)


@pytest.mark.parametrize("space", " \t\v\f\xa0\u2003\u2009\u200b\u202f\u3000\ufeff")
def test_spaces_around_a_key_and_blank_lines_change_nothing(space):
    text = "".join(f"{space}\n{space * 2}{key}{space}\n\n" for key in KEYS) + space
    assert output("hash", stdin=text.encode()) == hashes_of(KEYS)


@pytest.mark.parametrize(
    "form", ['"{}"', "{},", "{};", "{}.0", "{}.00;;", '"{}",""', '" {}.0 " , ,', "{}\t\t", '"{},0"']
)
def test_integers_as_a_spreadsheet_saves_them(form):
    text = "sep=;\r\n" + "".join(form.format(key) + '\r\n""\r\n,,\r\n' for key in KEYS)
    assert output("hash", stdin=text.encode()) == hashes_of(KEYS)


@pytest.mark.parametrize(
    ("text", "mark", "keys"),
    [
        ('1.000\n"1,000"\n12,345,678.0\n1 000', "point", [1, 1000, 12_345_678, 1000]),
        ("1.000\n1,000\n-1\u202f234,00\n5,0", "comma", [1000, 1, -1234, 5]),
    ],
)
def test_thousands_are_read_once_the_decimal_mark_is_named(text, mark, keys):
    assert "--decimal" in refusal("hash", stdin=text.encode())
    assert output("hash", "--decimal", mark, stdin=text.encode()) == hashes_of(keys)
    too_large = f"{2**64:,}".replace(",", "'").encode()
    assert "out of range" in refusal("hash", "--decimal", mark, stdin=too_large)


@pytest.mark.parametrize("form", "hiqIQ")
@pytest.mark.parametrize("first", [-2, 0, 1, 10, 1000, 30_000])
def test_a_raw_array_without_its_flag_is_called_binary(form, first):
    keys = range(abs(first) if form.isupper() else first, first + 2000)
    message = refusal("hash", stdin=struct.pack(f"<{len(keys)}{form}", *keys))
    assert "--binary" in message and "UTF-16" not in message


def test_random_bytes_are_called_binary():
    for seed in range(40):
        assert "--binary" in refusal("hash", stdin=random.Random(seed).randbytes(8000))


def test_leading_zeros_are_not_octal_and_never_overflow():
    text = f"010\n-0\n+08\n0x{'0' * 40}fF\n{'0' * 200_000}{2**64 - 1}\n0x0\n000"
    assert output("hash", stdin=text.encode()) == hashes_of([10, 0, 8, 255, 2**64 - 1, 0, 0])


@pytest.mark.parametrize("encodings", [["utf-8"] * 3, ["utf-16le", "utf-16be", "utf-16le"]])
def test_joined_files_may_keep_their_marks(encodings):
    joined = b"".join((MARK + CLEAN).encode(encoding) for encoding in encodings)
    assert output("hash", stdin=joined) == hashes_of(KEYS * 3)


@pytest.mark.parametrize("text", [b"", b"\n\r\n", b"\xef\xbb\xbf", b"\xff\xfe", b"  "])
def test_a_file_without_keys_prints_nothing(text):
    assert output("hash", stdin=text) == b""


def test_skip_counts_empty_lines_and_does_not_read_what_it_skips():
    assert output("hash", "--skip=3", stdin=b"Gr\xf6\xdfe\n\n1\n2\n") == hashes_of([2])
    assert output("hash", "--skip=9", stdin=b"1\n2") == b""


@pytest.mark.parametrize(
    "line",
    [
        *["id", "ff", "1.5", "1e3", "1,000", "1 2", "1_0", "1;2", '"5', "0x", "0xg", "0b1"],
        *["-", "+", "--1", "+-1", "- 1", "00x1", "1-", "\u2212", "\uff15", "=5", '="5', "NULL"],
    ],
)
def test_a_bad_line_stops_after_the_keys_before_it(line):
    Path("keys.txt").write_bytes(f"1\r\n\r\n2\r\n {line}\r\n3\r\n".encode())
    result = run("hash", "keys.txt")
    assert f"keys.txt:4: '{line}' is not an integer" in message_of(result)
    assert result.stdout == hashes_of([1, 2])


@pytest.mark.parametrize(
    "number",
    [
        2**64,
        -(2**63) - 1,
        2 * 10**19,
        2**64 + 10**19,
        10**20 - 1,
        10**30,
        hex(2**64),
        hex(-(2**64) + 1),
    ],
)
def test_a_number_out_of_range_is_refused(number):
    assert f":2: '{number}' is out of range" in refusal("hash", stdin=as_text([1, number]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"id\n1\n", "--skip"),
        (b"deadbeef\n", "needs 0x"),
        (b"1e6\n", "it has an exponent"),
        (b"1.23457E+15\n", "it has an exponent"),
        (b"1.001E+03\n", "it has an exponent"),
        (b'"1,001E+03"\n', "it has an exponent"),
        *((text.encode(), "without a format") for text in ["(7)", "7-", "$7", "7 €", "7%", "'7"]),
        (b"2.5\n", "it has a fraction"),
        (b"1,2\n", "--column"),
        (b"1,0\n", "--column"),
        (b"1\t2\n", "--column"),
        (b"NaN\n", "--null"),
        (b"1\n\x1b[2J\x07\xff\n", r":2: '\x1b[2J\x07\xff'"),
        ("1\u202e2\x9b".encode(), r"'1\u{202e}2\u{9b}'"),
        (f"1{MARK}2".encode(), r"'1\u{feff}2'"),
        (b"x" * 1000, "xxx...'"),
        (b"\x01\x00\x00\x00\x00\x00\x00\x00", "--binary"),
        (b"1\n" + f"{MARK}2\n".encode("utf-16le"), "convert the parts to one encoding"),
        ("1\n2".encode("utf-16") + b"3", ":2: damaged UTF-16: the input ends inside a character"),
        ("1\n2".encode("utf-16") + b"\x00\xd8\n\x00", ":2: damaged UTF-16: half of a surrogate"),
        ("1\n".encode("utf-32") + b"\xff" * 4, ":2: damaged UTF-32"),
    ],
)
def test_a_message_shows_the_cause_safely(text, cause):
    assert cause in refusal("hash", stdin=text)


def test_a_key_that_damage_cuts_short_is_not_hashed():
    assert run("hash", stdin="1\n23".encode("utf-16")[:-1]).stdout == hashes_of([1])


def test_a_typeset_minus_and_a_formula_that_guards_digits_are_read():
    assert output("hash", stdin='\u22127\n="007"\n=""\n'.encode()) == hashes_of([-7, 7])
    table = 'id,x\n\u22127,a\n="007",b\n"=""8""",c\n'.encode()
    assert output("hash", "--column=id", stdin=table) == hashes_of([-7, 7, 8])
