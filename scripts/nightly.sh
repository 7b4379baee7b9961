#!/usr/bin/env bash
# Builds, sweeps into a dated folder, and compares that with the baseline.
# Exits 0 if the results hold, 1 on a regression, and 2 if there is no verdict.
# Its settings are environment variables: see docs/nightly.md.
set -uo pipefail
# shellcheck source=scripts/find_runner.sh
source "$(dirname "${BASH_SOURCE[0]}")/find_runner.sh"

if (($# > 0)); then
    echo "usage: [CONFIG=FILE] [BASELINE=DIR] [OUT=DIR] [SEED=N] [THREADS=N] [MAX_SLOWDOWN=RATIO] $0" >&2
    exit 2
fi
config=${CONFIG:-$project/configs/paper.toml}
baseline=${BASELINE:-$project/results/reference}
runner=$(find_runner) || exit 2

# A second run on one day resumes the first. The program is part of the name, so that rows of an
# earlier build are never reused to vouch for a later one.
build=$(cksum <"$runner") || exit 2
out=${OUT:-$project/results/nightly/$(date +%F)-$(basename -- "$config" .toml)${SEED:+-seed$SEED}-${build%% *}}

"$runner" sweep --out "$out" ${SEED:+--seed "$SEED"} ${THREADS:+--threads "$THREADS"} -- "$config" || exit 2
"$runner" compare ${MAX_SLOWDOWN:+--max-slowdown "$MAX_SLOWDOWN"} -- "$baseline" "$out" 2>&1 | tee "$out/verdict.txt"
verdict=${PIPESTATUS[0]}
exit $((verdict > 1 ? 2 : verdict))
