"""The extension bears the name that DuckDB gives the same target."""

import subprocess

import pytest
from hosting import ROOT

GLIBC = "-D__GLIBC__=2"  # stands in for the target's own headers

# By src/include/duckdb/common/platform.hpp of DuckDB 2.0.1.
NAMES = [
    ("x86_64-linux-gnu", GLIBC, "linux_amd64"),
    ("x86_64-linux-gnu", f"{GLIBC} -m32", "linux_i686"),
    ("x86_64-linux-gnux32", GLIBC, "linux_i686"),
    ("x86_64-linux-musl", "", "linux_amd64_musl"),
    ("aarch64-linux-gnu", GLIBC, "linux_arm64"),
    ("armv7-linux-gnueabihf", GLIBC, "linux_i686"),
    ("powerpc64le-linux-gnu", GLIBC, "linux_amd64"),
    ("s390x-linux-gnu", GLIBC, "linux_amd64"),
    ("riscv64-linux-gnu", GLIBC, "linux_riscv64"),
    ("aarch64-linux-android", "", "linux_arm64_android"),
    ("x86_64-unknown-freebsd", "", "freebsd_amd64"),
    ("arm64-apple-macos11", "", "osx_arm64"),
    ("x86_64-pc-windows-msvc", "", "windows_amd64"),
    ("x86_64-w64-mingw32", "", "windows_amd64_mingw"),
]

PROJECT = """
cmake_minimum_required(VERSION 3.21)
project(probe C)
include("${SOURCES}/platform.cmake")
tornado_derive_duckdb_platform(name)
file(WRITE "${CMAKE_BINARY_DIR}/name.txt" "${name}")
"""


@pytest.mark.parametrize(("target", "flags", "name"), NAMES)
def test_the_name_follows_the_compilers_target_and_not_the_machine(target, flags, name, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    settings = {
        "SOURCES": ROOT / "bindings/duckdb",
        "CMAKE_C_COMPILER": "clang",
        "CMAKE_C_COMPILER_ID": "Clang",
        "CMAKE_C_COMPILER_ID_RUN": "ON",
        "CMAKE_C_COMPILER_FORCED": "ON",
        "CMAKE_C_FLAGS": f"--target={target} -ffreestanding -nostdlibinc {flags}",
    }
    options = [f"-D{setting}={value}" for setting, value in settings.items()]
    subprocess.run(["cmake", "-S", tmp_path, "-B", tmp_path, "-GNinja", *options], check=True)
    assert (tmp_path / "name.txt").read_text() == name
