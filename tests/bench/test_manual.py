"""What every page is written with."""

import pytest
from manual.machine import microarchitecture
from manual.markdown import Table, side_by_side
from manual.page import ReportError, fill


def test_only_the_text_between_markers_is_replaced():
    page = "kept\n<!-- generated: a -->\nold\n<!-- end -->\nkept too\n"
    assert fill(page, {"a": r"\1 new"}) == page.replace("old\n", "\n\\1 new\n\n")
    assert fill(page, {}) == page
    with pytest.raises(ReportError, match="no markers for: b"):
        fill(page, {"b": ""})


def test_tables_meet_by_their_labels():
    new = Table(["case", "ns"], [["b", "2"], ["a", "1"], ["unmeasured", "-"]])
    old = Table(["case", "ns", "ms"], [["a", "3", "4"], ["c", "5", "6"]])
    assert side_by_side({"X": new, "Y": old}) == Table(
        ["case", "X: ns", "Y: ns", "Y: ms"],
        [["b", "2", "-", "-"], ["a", "1", "3", "4"], ["c", "-", "5", "6"]],
    )


def test_a_repeated_label_is_refused_since_it_would_hide_a_row():
    with pytest.raises(ValueError, match="same label"):
        side_by_side({"X": Table(["case", "ns"], [["a", "1"], ["a", "2"]])})


def test_a_bar_in_a_label_stays_in_its_cell():
    assert r"| a \|\| b |" in str(Table(["query"], [["a || b"]]))


@pytest.mark.parametrize(
    ("vendor", "family", "model", "name"),
    [
        ("AuthenticAMD", "25", "1", "Zen 3"),
        ("AuthenticAMD", "25", "17", "Zen 4"),
        ("AuthenticAMD", "27", "1", "AuthenticAMD family 27 model 1"),
        ("GenuineIntel", "6", "85", "Skylake-SP"),
        ("ARM", "", "1", "the model's name"),
    ],
)
def test_a_cpu_is_never_taken_for_another_design(vendor, family, model, name):
    facts = {"Vendor ID": vendor, "CPU family": family, "Model": model}
    assert microarchitecture(facts | {"Model name": "the model's name"}) == name
