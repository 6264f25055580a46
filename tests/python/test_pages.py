"""The manual and the stubs say what the package does."""

import doctest
import re
from pathlib import Path

import pytest
import tornadohash
import tornadohash.dask


@pytest.mark.parametrize("page", ["python.md", "dask.md"])
def test_the_examples_print_what_the_page_shows(root, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testfile(str(root / "docs" / page), module_relative=False, encoding="utf-8")
    assert result.attempted > 0 and result.failed == 0


def test_every_public_name_is_in_the_manual(root):
    pages = "".join((root / "docs" / page).read_text("utf-8") for page in ("python.md", "dask.md"))
    names = {*tornadohash.__all__, *tornadohash.dask.__all__, *tornadohash.duckdb.__all__}
    for kind in (
        tornadohash.Hasher,
        tornadohash.HyperLogLog,
        tornadohash.Similarity,
        tornadohash.Pieces,
    ):
        names.update(name for name in dir(kind) if not name.startswith("_"))
    assert names - set(re.findall(r"\w+", pages)) == {"Options"}  # a dict, to its users


def test_the_stub_lists_the_native_module():
    stub = Path(tornadohash.__file__).with_name("_native.pyi").read_text()
    listed = set(re.findall(r"^(?:def )?([a-zA-Z]\w+)[(:]", stub, re.MULTILINE))
    assert listed == {name for name in vars(tornadohash._native) if not name.startswith("_")}
