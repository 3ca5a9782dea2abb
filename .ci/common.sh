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
    quietly cmake -S . -B "$1" -DVDES_WERROR=ON "${@:2}"
    quietly cmake --build "$1" --parallel "$(nproc)"
}

# Most steps share the Release build, which costs nothing once it is up to date.
release_options=(-DVDES_WERROR=ON -DVDES_BUILD_TESTS=ON -DVDES_BUILD_BENCH=ON)
build_release() {
    build_in build "${release_options[@]}"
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
