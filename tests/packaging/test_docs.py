"""Docs that match the code."""

import re

from tools import ROOT, project_files, run


def pages():
    return [ROOT / path for path in project_files() if path.suffix == ".md"]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_in_the_docs_lead_somewhere():
    link = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
    links = [
        (page.parent / name if name else page, heading)
        for page in pages()
        for name, heading in link.findall(page.read_text())
    ]
    assert links and [target for target, _ in links if not target.exists()] == []
    assert [link for link in links if link[1] and link[1] not in anchors(link[0])] == []


def test_the_pages_name_only_functions_that_exist():
    sources = [*ROOT.glob("include/**/*.h"), *ROOT.glob("bindings/duckdb/*.c")]
    known = set(re.findall(r"\w+", "".join(path.read_text() for path in sources)))
    named = {
        name
        for page in pages()
        for name in re.findall(r"`(tornado_\w*[a-z0-9])[`(]", page.read_text())
    }
    assert named and named - known == set()


def test_contributors_are_told_of_every_stage():
    page = (ROOT / "CONTRIBUTING.md").read_text()
    told = set(re.findall(r"`([\w-]+)`", " ".join(re.findall(r"^\| (`.*?) \|", page, re.M))))
    assert told == {stage.name for stage in (ROOT / "scripts/stages").iterdir()}


def test_the_manual_names_every_public_function():
    manual = "".join(page.read_text() for page in pages())
    listed = (ROOT / "tests/packaging/interface.txt").read_text()
    functions = re.findall(r"^(?:function|inline) (\w+)", listed, re.M)
    assert functions
    assert [name for name in functions if not re.search(rf"\b{name}\b", manual)] == []


def test_the_readme_shows_the_first_example_and_what_it_prints(tmp_path):
    readme = (ROOT / "README.md").read_text()
    example = ROOT / "examples/hash_keys.c"
    for page in (readme, (ROOT / "docs/c-reference.md").read_text()):
        assert re.findall(r"```c\n(.*?)```", page, re.S)[0] in example.read_text()
    library = ROOT / "build/release/libtornadohash.a"
    run("cc", f"-I{ROOT}/include", example, library, "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out").split()[0] in readme
