#!/usr/bin/env bash
# Fuzzes each named target, or all, for FUZZ_SECONDS (default 300), starting from the test data.
set -euo pipefail
cd "$(dirname "$0")/.."
(($#)) || mapfile -t targets < <(cargo fuzz list)
# The readers hold no unsafe code, so they need no sanitizer, and stable Rust will do.
cargo fuzz build --sanitizer none --debug-assertions
for target in "$@" "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none --debug-assertions "$target" "fuzz/corpus/$target" \
        tests/data/inputs tests/data/exports tests/data/files tests/data/bridge configs fuzz/seeds \
        -- -max_total_time="${FUZZ_SECONDS:-300}" -max_len=8192 -timeout=20
done
