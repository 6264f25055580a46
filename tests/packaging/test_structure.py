"""The folder order of docs/architecture.md, and docs that match the code."""

import os
import re
from pathlib import Path

from tools import ROOT, project_files, run

LAYERS = "include core bounds kernels dispatch hasher column structures sketches".split()
USERS = ["cli", "bindings", "examples"]


def included_folders(path):
    for name in re.findall(r'^\s*#\s*include [<"]([^">]+)', (ROOT / path).read_text(), re.M):
        for base in (path.parent, Path(), Path("include")):
            if (ROOT / base / name).is_file():
                yield Path(os.path.normpath(base / name)).parts[0]
                break


def c_files_under(folders):
    files = [p for p in project_files() if p.parts[0] in folders and p.suffix in (".c", ".h")]
    assert {path.parts[0] for path in files} == set(folders)
    return files


def test_a_folder_includes_only_those_above_it():
    for path in c_files_under(LAYERS):
        allowed = LAYERS[: LAYERS.index(path.parts[0]) + 1]
        assert set(included_folders(path)) <= set(allowed), path


def test_users_include_only_the_public_headers():
    for path in c_files_under(USERS):
        assert set(included_folders(path)) <= {"include", path.parts[0]}, path


def test_intrinsics_stay_in_the_kernels():
    for path in c_files_under([layer for layer in LAYERS if layer != "kernels"]):
        assert not re.search(r"\b_mm\d*_|arm_neon|immintrin", (ROOT / path).read_text()), path


def pages():
    return [ROOT / path for path in project_files() if path.suffix == ".md"]


def test_links_in_the_docs_lead_somewhere():
    for page in pages():
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_manual_names_every_public_function():
    manual = "".join(page.read_text() for page in pages())
    listed = (ROOT / "tests/packaging/interface.txt").read_text()
    functions = re.findall(r"^(?:function|inline) (\w+)", listed, re.M)
    assert [name for name in functions if not re.search(rf"\b{name}\b", manual)] == []


def test_the_readme_shows_the_first_example_and_what_it_prints(tmp_path):
    readme = (ROOT / "README.md").read_text()
    example = ROOT / "examples/hash_keys.c"
    assert re.findall(r"```c\n(.*?)```", readme, re.S)[0] in example.read_text()
    library = ROOT / "build/release/libtornadohash.a"
    run("cc", f"-I{ROOT}/include", example, library, "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out").split()[0] in readme
