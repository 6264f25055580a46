"""bound, against the theorems' formulas."""

import json
import math

import pytest
from running import lines, message_of, output, run


def bound(words):
    return json.loads(output("bound", "--json", *words.split()))


def uniformity(keys, char_bits=8, derived=4, mix_bits=0):
    size = 2**char_bits
    if mix_bits:
        main = 14 * keys**3 * (3 / 2**mix_bits) ** 2 * (3 / size) ** (derived - 1)
    else:
        main = 7 * keys**3 * (3 / size) ** (derived + 1)
    return main + 2 ** (-size / 2)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--keys 128", uniformity(128)),
        ("--keys 2.5 --derived 7", uniformity(2.5, derived=7)),
        ("--keys 3e4 --char-bits 16", uniformity(30_000, char_bits=16)),
        ("--keys 1e5 --mix-bits 20 --derived 8", uniformity(10**5, derived=8, mix_bits=20)),
        ("--keys 64 --delta 0.5", (math.exp(0.5) / 1.5**1.5) ** 64 + uniformity(64)),
        ("--keys 1e6 --load 8", math.exp(7) / 8**8 + uniformity(1)),
        ("--keys 4096 --bins 1024 --load 12", (math.exp(2) / 3**3) ** 4 + uniformity(4)),
    ],
)
def test_each_bound_is_its_formula(words, expected):
    assert bound(words)["failure_probability"] == pytest.approx(expected, rel=1e-9, abs=0)


def test_query_keys_weaken_the_chernoff_bound_on_many_keys():
    words = "--keys 1000 --delta 0.5 --derived 7"
    with_queries = bound(words + " --query-keys 30")["failure_probability"]
    assert with_queries > bound(words)["failure_probability"]


@pytest.mark.parametrize(("keys", "allowed"), [(100, 1e-6), (20_000, 1e-9), (10**6, 1e-6)])
def test_picked_parameters_meet_the_failure_probability(keys, allowed):
    result = bound(f"--keys {keys} --failure {allowed}")
    picked = {name: result[name] for name in ("char_bits", "derived", "mix_bits")}
    assert result["failure_probability"] == pytest.approx(
        uniformity(keys, **picked), abs=0, rel=1e-9
    )
    assert result["failure_probability"] <= allowed
    assert uniformity(keys, **picked | {"derived": picked["derived"] - 1}) > allowed
    assert result["memory_size"] > 16 * keys


@pytest.mark.parametrize(
    ("words", "proved"),
    [
        ("--keys 100", 1),
        ("--keys 1e6 --failure 1e-9", 1),
        ("--keys 64 --delta 0.5", 1),
        ("--keys 1e5 --mix-bits 20 --derived 8 --delta 0.1", 0),
        ("--keys 1e5 --mix-bits 20 --derived 8 --load 9", 0),
    ],
)
def test_a_bound_says_whether_it_is_proved_for_its_parameters(words, proved):
    result = bound(words)
    assert (result["proved_for_tornado"], result["assumes_fully_random"]) == (proved, 0)


def test_text_has_the_numbers_of_json():
    rows = map(str.split, lines("bound", "--keys=100"))
    assert {name: float(value) for name, value in rows} == bound("--keys 100")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--keys 129", "128"),
        ("--keys 129 --json", "char_bits"),
        ("--keys 1e12 --failure 0.1", "keys"),
    ],
)
def test_outside_the_conditions_there_is_no_number(words, cause):
    result = run("bound", *words.split())
    assert cause in message_of(result)
    assert result.stdout == b""
