"""Programs compiled against the released headers run with today's shared library."""

import subprocess

import pytest
from tools import ROOT, run

RELEASE = "b3701fb"
KEPT = ROOT / "tests/packaging/released"
SHARED = ROOT / "build/shared"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The release's own headers and examples."""
    folder = tmp_path_factory.mktemp("release")
    command = ["git", "archive", "-o", folder / "files.tar", RELEASE, "include", "examples"]
    if subprocess.run(command, cwd=ROOT, capture_output=True).returncode != 0:
        pytest.skip("this copy of the project lacks the history")
    run("tar", "-xf", "files.tar", cwd=folder)
    return folder


def output_of(source, headers, folder):
    run("cc", f"-I{headers}", source, f"-L{SHARED}", "-ltornadohash", "-lm", cwd=folder)
    assert "[libtornadohash.so.1]" in run("readelf", "--dynamic", folder / "a.out")
    return run(folder / "a.out", LD_LIBRARY_PATH=SHARED)


def test_with_the_kept_declarations(tmp_path):
    printed = output_of(KEPT / "program.c", KEPT / "include", tmp_path)
    assert printed == (KEPT / "output.txt").read_text()


def test_with_the_released_headers(release, tmp_path):
    printed = output_of(KEPT / "program.c", release / "include", tmp_path)
    assert printed == (KEPT / "output.txt").read_text()


@pytest.mark.parametrize("name", ["hash_keys", "partitioned_join", "static_dictionary"])
def test_the_released_examples_pass_their_own_checks(release, name, tmp_path):
    assert output_of(release / f"examples/{name}.c", release / "include", tmp_path)
