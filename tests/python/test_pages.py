"""The manual and the stubs say what the package does."""

import doctest
import inspect
import re
from pathlib import Path

import pytest
import tornadohash
import tornadohash.dask

ROOT = Path(__file__).parents[2]
PAGES = {
    page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
WITH_EXAMPLES = [page for page, text in PAGES.items() if re.search(r"^ *>>> ", text, re.MULTILINE)]


def examples_in(page):
    """A blank line in the place of each fence, which doctest would take for output."""
    text = re.sub(r"^ *```.*$", "", PAGES[page], flags=re.MULTILINE)
    return doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)


def public_names(holder):
    return {name for name in dir(holder) if not name.startswith("_")}


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.DocTestRunner(verbose=False).run(examples_in(page))
    assert result.attempted > 0 and result.failed == 0


def test_every_public_name_is_in_the_manual():
    names = {*tornadohash.__all__, *tornadohash.dask.__all__, *tornadohash.duckdb.__all__}
    for name in public_names(tornadohash):
        kind = getattr(tornadohash, name)
        if not getattr(kind, "__module__", "").startswith("tornadohash"):
            continue
        names.add(name)
        if inspect.isclass(kind):
            built_in = [base for base in kind.__mro__ if base.__module__ == "builtins"]
            names |= public_names(kind).difference(*map(dir, built_in))
    words = set(re.findall(r"\w+", "\n".join(PAGES.values())))
    assert names - words - {"Options"} == set()  # which is a dict, to its users


def test_the_stubs_list_the_native_module():
    stubs = Path(tornadohash.__file__).parent.glob("_native*.pyi")
    text = "\n".join(stub.read_text("utf-8") for stub in stubs)
    listed = set(re.findall(r"^(?:def )?([a-zA-Z]\w+)[(:]", text, re.MULTILINE))
    assert listed == public_names(tornadohash._native)
