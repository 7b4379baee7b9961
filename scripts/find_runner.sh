# shellcheck shell=bash
# Shared by the shell scripts.

project=$(cd "$(dirname "$(realpath -- "${BASH_SOURCE[0]}")")/.." && pwd)

# Prints the absolute path of $RUNNER; or else builds this checkout, and prints its binary's; or
# else, away from a checkout, prints that of the installed one.
find_runner() {
    # cron's PATH lacks the folders that cargo and pip install to.
    local PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin:$HOME/.local/bin found
    if [[ -z ${RUNNER:-} ]] && grep -qs '^name = "bat-mcs"' "$project/Cargo.toml"; then
        # Only Cargo knows where its settings put the binary.
        found=$(cd "$project" && cargo build --release --locked --quiet --bin runner \
            --message-format=json-render-diagnostics) || return 2
        found=$(sed -n 's/.*"executable":"\(.*\)","fresh".*/\1/p' <<<"$found" | sed 's/\\\(.\)/\1/g')
    else
        found=$(command -v -- "${RUNNER:-runner}")
    fi
    [[ -x $found ]] || { echo "error: ${RUNNER:-runner} is no program; name one in RUNNER" >&2 && return 2; }
    realpath -- "$found"
}

# Prints --allow-commands if ALLOW_COMMANDS asks for it.
commands_flag() {
    case ${ALLOW_COMMANDS:-0} in
    1) echo --allow-commands ;;
    0) ;;
    *) echo "error: ALLOW_COMMANDS is neither 0 nor 1; set it to 1 to let the config start its programs" >&2 && return 2 ;;
    esac
}
