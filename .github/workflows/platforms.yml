name: macOS and Windows

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  macos:
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: brew install check ninja pkgconf xxhash
      - run: cmake --preset tests -DCMAKE_C_FLAGS="-isystem $(brew --prefix)/include"
      - run: cmake --build --preset tests
      - run: ctest --preset tests --parallel 3

  windows:
    name: ${{ matrix.compiler }} for ${{ matrix.architecture }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: windows-2022, architecture: x64, compiler: MSVC, toolset: v143 }
          - { runner: windows-2022, architecture: x64, compiler: clang-cl, toolset: ClangCL }
          - { runner: windows-11-arm, architecture: ARM64, compiler: MSVC, toolset: v143 }
          - { runner: windows-11-arm, architecture: ARM64EC, compiler: MSVC, toolset: v143 }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: >-
          cmake --preset tests -G "Visual Studio 17 2022"
          -A ${{ matrix.architecture }} -T ${{ matrix.toolset }}
      - run: cmake --build --preset tests --config Release --parallel
      - run: ctest --preset tests --build-config Release --parallel 4
