# shellcheck shell=bash
# Shared by the shell scripts.

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Prints the absolute path of $RUNNER, or else builds this checkout and prints its binary's.
find_runner() {
    if [[ -n ${RUNNER:-} ]]; then
        local found
        found=$(command -v -- "$RUNNER") || { echo "error: RUNNER=$RUNNER is no program" >&2 && return 2; }
        realpath -- "$found"
        return
    fi
    # cron's PATH lacks rustup's folder.
    local PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    (cd "$project" && cargo build --release --locked --quiet && realpath -- "${CARGO_TARGET_DIR:-target}/release/runner")
}
