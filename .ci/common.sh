# shellcheck shell=bash
# Each step sources this. It moves to the top of the tree and names what the steps share.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CMAKE_GENERATOR=Ninja NINJA_STATUS='[%f/%t] '

# The project's files that match any of the patterns, committed or not.
project_files() {
    git ls-files --cached --others --exclude-standard -- "$@" | sort -u | while read -r file; do
        [[ ! -f $file ]] || echo "$file"
    done
}

# Shows a command's output only where it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        echo "$output"
        return 1
    }
}

# Configures and builds the project in a folder. The other arguments go to CMake.
build_in() {
    quietly cmake -S . -B "$1" -DVDES_WERROR=ON "${@:2}" &&
        quietly cmake --build "$1" --parallel "$(nproc)" -- -k 0
}

# Runs a command unless a step of this run has done so already. NAME stands for it, and makes other steps wait for it.
once() {
    [[ -n ${VDES_CI_STATE:-} ]] || { "${@:2}"; return; }
    (
        flock 9
        [[ -e $VDES_CI_STATE/$1.done ]] || { "${@:2}" && touch "$VDES_CI_STATE/$1.done"; }
    ) 9>"$VDES_CI_STATE/$1.lock"
}

# The steps share two builds. This one, in build/, is what users get.
release_options=(-DVDES_WERROR=ON -DVDES_BUILD_TESTS=ON -DVDES_BUILD_BENCH=ON)
build_release() {
    once release build_in build "${release_options[@]}"
}

# In build-sanitizers/: clang with ASan and UBSan, and counters for line coverage and for libFuzzer.
sanitizer_flags=(-O1 -gline-tables-only -fno-omit-frame-pointer -fno-sanitize-recover=all
    '-fsanitize=address,undefined,float-cast-overflow')
build_sanitizers() {
    local counters='-fprofile-instr-generate;-fcoverage-mapping;-fsanitize-coverage=inline-8bit-counters,pc-table'
    # Without pkg-config the benchmark leaves out its C++ peers, which are slow to compile.
    once sanitizers build_in build-sanitizers -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_C_FLAGS="${sanitizer_flags[*]}" -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld \
        -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON -DVDES_INSTRUMENT="$counters" \
        -DVDES_BUILD_TESTS=ON -DVDES_BUILD_BENCH=ON
}
# The command exits with 1 for a finding, so a sanitizer needs a code of its own. The tests that fail each allocation in
# turn spend much of their time on ASan's record of each.
export ASAN_OPTIONS=exitcode=99:malloc_context_size=8:quarantine_size_mb=32${ASAN_OPTIONS:+:$ASAN_OPTIONS}
export UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
export LLVM_PROFILE_FILE=/dev/null

# Prints the C program on the README's first screen.
readme_program() {
    awk '/^```/ { inside = !seen && $0 == "```c"; seen = seen || inside; next } inside' README.md
}

# Runs that program on the dovetail slide, whose gib is too thick and whose six parts go together in five steps.
check_readme_program() {
    local output
    output=$("$@") || fail "$1 failed: $output"
    [[ $(grep -c '^[1-5]\. ' <<<"$output") == 5 && $output == 'bed and gib clash by 0.2'* ]] ||
        fail "$1 printed: $output"
    echo "$(basename "$1") checks and plans."
}

# Runs a build's tests on all cores. The other arguments go to CTest.
run_tests() {
    ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}" | without_progress
}

without_progress() {
    grep --line-buffered -vE '^\[[0-9]+/[0-9]+\] |^ +Start +[0-9]+: '
}

fail() {
    echo "$*" >&2
    exit 1
}

# Sets $scratch to a folder that is removed when the step ends.
make_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
}
