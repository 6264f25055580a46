"""The library as two files, compiled as C and as C++, must give the known answers."""

import os

import pytest
from tools import CONSUMER, ROOT, listed_kernels, run

COMPILERS = ["gcc", "clang", "g++ -xc++ -std=c++17", "clang++ -xc++ -std=c++17"]
SUPPORT = [
    ROOT / f"tests/support/{name}.c" for name in ("bare_main", "fixtures", "variant", "vectors")
]


@pytest.fixture(scope="module")
def known_answer_suites(tmp_path_factory):
    """The objects of each suite. They are C, as a caller of a library built as C++ may be."""
    folder = tmp_path_factory.mktemp("suites")
    flags = ["-DTEST_WITHOUT_CHECK", "-DTEST_HUGE=0", f'-DTEST_DATA="{ROOT}/tests/data"']
    flags += [f"-I{ROOT / name}" for name in (".", "include", "tests")]
    suites = [ROOT / "tests/kernels/known_keys.c", ROOT / "tests/column/known_values.c"]
    run("cc", "-c", *flags, *SUPPORT, *suites, cwd=folder)
    return [[folder / f"{path.stem}.o" for path in (suite, *SUPPORT)] for suite in suites]


@pytest.mark.parametrize("compiler", COMPILERS)
def test_it_needs_no_flags(amalgamation, known_answer_suites, expected_output, tmp_path, compiler):
    strict = [*compiler.split(), "-Wall", "-Werror", f"-I{amalgamation}"]
    run(*strict, "-c", amalgamation / "tornadohash.c", CONSUMER / "main.c", cwd=tmp_path)
    run(strict[0], "main.o", "tornadohash.o", "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out") == expected_output
    if os.uname().machine == "x86_64":  # this CPU may not run it, but it must be there
        code = run("objdump", "-d", tmp_path / "tornadohash.o")
        assert "vpermi2b" in code or "vpermt2b" in code
    # The suites call the oracle too, which is internal, and so has no C name in a C++ build.
    run("cc", "-c", f"-I{ROOT}/include", ROOT / "core/oracle.c", cwd=tmp_path)
    oracle = ["oracle.o"] if "++" in compiler else []
    for objects in known_answer_suites:
        run(strict[0], *objects, *oracle, "tornadohash.o", "-lm", cwd=tmp_path)
        assert run(tmp_path / "a.out").endswith(" passed, 0 failed\n")


@pytest.mark.parametrize("compiler", ["aarch64-linux-gnu-gcc", "clang -xc++ -std=c++17"])
def test_it_keeps_neon(amalgamation, tmp_path, compiler):
    target = ["--target=aarch64-linux-gnu", "-nostdinc++"] if "clang" in compiler else []
    run(*compiler.split(), *target, "-c", amalgamation / "tornadohash.c", cwd=tmp_path)
    sources = [CONSUMER / "main.c", "tornadohash.o"]
    run("aarch64-linux-gnu-gcc", "-static", f"-I{amalgamation}", *sources, "-lm", cwd=tmp_path)
    assert run("qemu-aarch64", tmp_path / "a.out").split()[:2] == ["neon", "73a4873a7b252714"]


def test_it_holds_every_listed_kernel(amalgamation):
    text = (amalgamation / "tornadohash.c").read_text()
    assert [name for name in listed_kernels() if f"/* kernels/{name}/" not in text] == []
