# shellcheck shell=bash
# shellcheck disable=SC2154 # scripts/bench and scripts/lib.sh set the variables
# The suites of scripts/bench. Each has a build_NAME and a run_NAME.

# shellcheck source=bench/lib.sh
. "$root/bench/lib.sh"
# shellcheck source=bindings/lib.sh
. "$root/bindings/lib.sh"

bench_python() {
    PYTHONPATH=$root/bench:$build/bindings/site PATH=$venv/bin:$PATH "$venv/bin/python" -B "$@"
}

tree_of() { echo "bench-${1//\//_}"; }

# The C++ compiler that goes with a C compiler.
cxx_for() {
    local name=${1##*/}
    local folder=${1%"$name"}
    case $name in
    *clang*) echo "$folder${name/clang/clang++}" ;;
    *gcc*) echo "$folder${name/gcc/g++}" ;;
    cc) echo "${folder}c++" ;;
    *) die "cannot tell the C++ compiler for '$1'; set CC and CXX instead" ;;
    esac
}

# configure_bench COMPILER [CMAKE_ARGUMENT...]
configure_bench() {
    local tree cxx
    need_bench_packages
    [ "$1" != clang ] || command -v clang >/dev/null || need_packages clang
    command -v "$1" >/dev/null || die "there is no compiler '$1'"
    tree=$(tree_of "$1")
    cxx=${CXX:-$(cxx_for "$1")}
    # CMake reads the compilers only in a new tree.
    grep -qsxF "$cxx" "$build/$tree/cxx.txt" || rm -rf "${build:?}/$tree"
    CC=$1 CXX=$cxx configure_tree "$tree" --preset benchmark -UTORNADO_BENCH_AGAINST "${@:2}"
    echo "$cxx" >"$build/$tree/cxx.txt"
}

# build_other_library COMPILER builds the library of the commit $against, as that commit would, and
# prints the folder that holds it and its headers.
build_other_library() {
    local commit source tree
    commit=$(git -C "$root" rev-parse --verify --quiet --end-of-options "$against^{commit}") ||
        die "'$against' is no commit of this repository"
    source=$build/against-$commit tree=against-$commit-${1//\//_}
    if [ ! -d "$source" ]; then
        mkdir -p "$source.new"
        git -C "$root" archive "$commit" | tar -x -C "$source.new"
        mv "$source.new" "$source"
    fi
    CC=$1 quietly cmake -S "$source" -B "$build/$tree" -G Ninja
    build_targets "$tree" tornadohash
    ln -sfn "$source/include" "$build/$tree/include"
    echo "$build/$tree"
}

build_library() {
    local compiler tree other
    for compiler in "${compilers[@]}"; do
        say "building with $compiler"
        tree=$(tree_of "$compiler")
        configure_bench "$compiler"
        if [ -n "$against" ]; then
            other=$(build_other_library "$compiler")
            configure_bench "$compiler" -DTORNADO_BENCH_AGAINST="$other"
        fi
        build_targets "$tree" tornado_bench check_peers ${against:+tornado_bench_against}
        quietly "$build/$tree/bin/check_peers"
    done
}

run_library() {
    local compiler trees=() action=run
    for compiler in "${compilers[@]}"; do
        trees+=("$build/$(tree_of "$compiler")")
    done
    if [ "$list" = yes ]; then
        "${trees[0]}/bin/tornado_bench" --benchmark_list_tests "${flags[@]}"
        return
    fi
    [ -z "$against" ] || action=compare
    say "timing, into $results; keep the machine idle"
    bench_python -m report "$action" "$results" "${trees[@]}" "${quick[@]}" "${flags[@]}"
}

# Each bench/bindings/NAME_timings.py is a suite, and these two serve them all.
build_timings() {
    need_python_packages "$root/bench/bindings/requirements.txt"
    build_bindings
    "${CC:-cc}" -O2 -shared -fPIC -I"$root/include" "$root/bench/bindings/python_c_call.c" \
        "$build/bindings/libtornadohash.a" -lm -o "$build/bindings/c_call.so"
}

run_timings() {
    say "timing $1"
    POLARS_MAX_THREADS=1 bench_python "$root/bench/bindings/$1_timings.py" \
        --results "$results" "${quick[@]}" "${own_flags[@]}"
}

# Nothing in the next three is timed, so one compiler is enough.
build_untimed() {
    configure_bench "${compilers[0]}"
    build_targets "$(tree_of "${compilers[0]}")" "$1"
}

run_untimed() { "$build/$(tree_of "${compilers[0]}")/bin/$1" "${@:2}" "${quick[@]}"; }

build_experiments() { build_untimed tornado_experiments; }

run_experiments() {
    mkdir -p "$results"
    run_untimed tornado_experiments >"$results/results.csv"
    bench_python -m experiments.report "$results" "${quick[@]}"
}

build_curves() { build_untimed tornado_curves; }

run_curves() {
    local curve
    mkdir -p "$results"
    for curve in probes hll billion coverage similarity; do
        say "measuring $curve"
        run_untimed tornado_curves "$curve" >"$results/$curve.csv"
    done
    bench_python -m experiments.curves "$results" "${quick[@]}"
}

build_why() { build_untimed tornado_why; }

# It takes seconds, so --quick only changes where the picture goes.
run_why() {
    mkdir -p "$results"
    "$build/$(tree_of "${compilers[0]}")/bin/tornado_why" >"$results/why.csv"
    bench_python -m why "$results" "${quick[@]}"
}

# With --quick, one compiler shows that it all runs.
estimate_compilers() { if [ "${#quick[@]}" = 0 ]; then echo gcc clang; else echo gcc; fi; }

# build_traced TARGET COMPILER
build_traced() {
    local tree=estimate-$1-$2 triple=$1-linux-gnu options
    options=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR="$1")
    if [ "$2" = gcc ]; then
        options+=(-DCMAKE_C_COMPILER="$triple-gcc" -DCMAKE_CXX_COMPILER="$triple-g++")
    else
        options+=(-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++)
        options+=(-DCMAKE_{C,CXX}_COMPILER_TARGET="$triple")
    fi
    say "building for $1 with $2"
    quietly cmake -S "$root/bench/estimates/program" -B "$build/$tree" -G Ninja "${options[@]}"
    build_targets "$tree" estimate_trace default_kernel
}

build_estimates() {
    local target compiler
    [ "$(uname -sm)" = "Linux x86_64" ] || die "the estimates need Linux on x86-64"
    need_build_tools
    need_packages g++ clang llvm-19 libxxhash-dev g++-aarch64-linux-gnu qemu-user
    for target in x86_64 aarch64; do
        # Spare the other target's builds when the suite is told to leave it out.
        [[ ${own_flags[*]} != *--target* || ${own_flags[*]} = *$target* ]] || continue
        for compiler in $(estimate_compilers); do
            build_traced "$target" "$compiler"
        done
    done
}

run_estimates() {
    say "tracing and simulating"
    bench_python -m estimates --compilers "$(estimate_compilers)" --results "$results" \
        "${quick[@]}" "${own_flags[@]}"
}
