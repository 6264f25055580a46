"""distinct and similarity."""

import json
import math
import struct
from pathlib import Path

import pytest
from running import as_text, lines, message_of, output, refusal, run, warned


def report(*words, stdin=b""):
    return json.loads(output(*words, "--json", stdin=stdin))


@pytest.mark.parametrize("precision", [8, 14, 18])
@pytest.mark.parametrize("form", [[], ["--strings"]])
def test_distinct_counts_the_union_of_its_files(form, precision):
    Path("a").write_bytes(as_text(range(60_000)))
    Path("b").write_bytes(as_text(range(40_000, 100_000)))
    words = ["distinct", *form, f"--precision={precision}", "a", "b", "a"]
    result = report(*words, "--failure=1e-4")
    assert result["estimate"] == pytest.approx(100_000, rel=4 * 1.04 / math.sqrt(2**precision))
    assert result["lower"] < 100_000 < result["upper"]
    assert (result["precision"], result["failure_probability"]) == (precision, 1e-4)
    assert lines(*words) == [str(round(result["estimate"]))]
    usual = report(*words)
    assert result["lower"] < usual["lower"] < usual["upper"] < result["upper"]


def test_distinct_sees_one_set_in_every_form_of_input():
    keys = range(-5000, 5000)
    expected = report("distinct", stdin=as_text(keys))
    assert report("distinct", "--binary=i32", stdin=struct.pack("<10000i", *keys)) == expected
    Path("low").write_text("id\n" + as_text(keys[:7000]).decode(), "utf-16", newline="\r\n")
    rest = b"id\n" + as_text(map(hex, keys[3000:]))
    assert report("distinct", "--skip=1", "low", "-", stdin=rest) == expected
    assert report("distinct", "--seed=1", stdin=as_text(keys)) != expected


@pytest.mark.parametrize("words", ["distinct a", "similarity a a"])
def test_an_estimates_bounds_say_that_they_assume_full_randomness(words):
    Path("a").write_text("1\n")
    result = report(*words.split())
    assert list(result)[:4] == ["estimate", "lower", "upper", "failure_probability"]
    assert (result["proved_for_tornado"], result["assumes_fully_random"]) == (0, 1)
    for asked in [], words.split()[:1]:
        assert b"assume a fully random hash" in output(*asked, "--help")


def test_keys_picked_by_their_own_hashes_give_no_silent_estimate():
    rows = lines("hash", "--with-keys", stdin=as_text(range(500_000)))
    picked = [row[:-17] for row in rows if int(row[-16:], 16) % 10 == 0]
    Path("picked").write_bytes(as_text(picked))
    Path("all").write_bytes(as_text(range(500_000)))
    message = refusal("distinct", "picked")
    assert "picked by their own hashes" in message and "--seed" in message
    assert report("distinct", "--seed=1", "picked")["estimate"] == pytest.approx(len(picked), 0.04)
    printed, warning = warned("similarity", "--json", "all", "picked")
    assert "picked: warning:" in warning and "--seed" in warning
    assert (json.loads(printed)["lower"], json.loads(printed)["upper"]) == (0, 1)


@pytest.mark.parametrize("names", ["/dev/stdin -", "- /dev/fd/0", "/dev/stdin /dev/stdin"])
def test_one_pipe_cannot_be_both_files(names):
    assert "only one of the two" in refusal("similarity", *names.split(), stdin=b"1\n", status=2)


def test_small_counts_are_exact():
    assert lines("distinct") == ["0"]
    assert lines("distinct", stdin=b"1\n01\n0x1\n2\n") == ["2"]
    assert lines("distinct", "--strings", stdin=b"1\n01\n0x1\n\n") == ["4"]


@pytest.mark.parametrize("bins", [100, 1024, 50_000])
@pytest.mark.parametrize("form", [[], ["--strings"]])
def test_similarity_is_near_the_jaccard_index(form, bins):
    Path("a").write_bytes(as_text(range(20_000)))
    words, other = ["similarity", *form, f"--bins={bins}", "a", "-"], as_text(range(10_000, 40_000))
    result = report(*words, "--failure=1e-4", stdin=other)
    assert result["estimate"] == pytest.approx(0.25, abs=4 * math.sqrt(0.25 * 0.75 / bins))
    assert result["lower"] < 0.25 < result["upper"]
    assert result["bins"] == bins
    assert lines(*words, stdin=other) == [f"{result['estimate']:.6f}"]


@pytest.mark.parametrize(
    ("a", "b", "similarity"),
    [("1\n2\n", "2\n1\n1", 1), ("1\n2\n", "3\n", 0), ("", "", 1), ("", "1", 0)],
)
def test_similarity_at_its_ends(a, b, similarity):
    name = 'a", "estimate": 7, "\\'
    Path(name).write_text(a)
    assert report("similarity", name, "-", stdin=b.encode())["estimate"] == similarity


@pytest.mark.parametrize("command", ["distinct", "similarity"])
def test_no_estimate_is_printed_from_part_of_the_input(command):
    Path("good").write_text("1\n")
    Path("bad").write_text("1\nx\n")
    result = run(command, "--json", "good", "bad")
    assert "bad:2:" in message_of(result)
    assert result.stdout == b""
