# shellcheck shell=bash
# Shared by scripts/bench and scripts/lint. Source scripts/lib.sh first.

# Installs what -DTORNADO_BUILD_BENCHMARKS=ON looks for.
need_bench_packages() {
    need_packages g++ pkg-config libbenchmark-dev libabsl-dev libxxhash-dev libwyhash-dev \
        libsodium-dev
    # Boost's flat map came with 1.81. Debian 12 defaults to 1.74, and later releases drop 1.81.
    [ ! -e /usr/include/boost/unordered/unordered_flat_map.hpp ] || return 0
    if grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release; then
        need_packages libboost1.81-dev
    else
        need_packages libboost-dev
    fi
}

# The suites that are written in Python, one a line.
# shellcheck disable=SC2154 # scripts/lib.sh sets $root
timing_suites() { basename -s _timings.py "$root"/bench/bindings/*_timings.py; }
