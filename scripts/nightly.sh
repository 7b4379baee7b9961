#!/usr/bin/env bash
# Builds, sweeps into a dated folder, and compares that with the baseline.
# Exits 0 if the results hold, 1 on a regression, and 2 if there is no verdict.
# Its settings are environment variables: see docs/nightly.md.
set -o pipefail
# shellcheck source=scripts/find_runner.sh
source "$(dirname "$(realpath -- "${BASH_SOURCE[0]}")")/find_runner.sh" || exit 2

fail() {
    echo "error: $*" >&2
    exit 2
}

if (($# > 0)) || [[ ! ${KEEP:-1} =~ ^[1-9][0-9]*$ ]]; then
    fail "usage: [CONFIG=FILE] [BASELINE=DIR] [NIGHTS=DIR] [KEEP=N] [OUT=DIR] [SEED=N] [THREADS=N] [MAX_SLOWDOWN=RATIO] $0"
fi
# `runner init DIR` puts the configs in DIR itself.
[[ -e $project/paper.toml ]] && configs=$project || configs=$project/configs
config=${CONFIG:-$configs/paper.toml}
baseline=${BASELINE:-$project/results/reference}
nights=${NIGHTS:-$project/results/nightly}
runner=$(find_runner) || exit 2
build=$(cksum <"$runner") || exit 2
series=$(basename -- "$config" .toml)${SEED:+-seed$SEED}
out=${OUT:-$nights/$(date +%F)-$series-${build%% *}}
[[ ! $out -ef $baseline ]] || fail "OUT is the baseline; choose another folder"
sweep=("$runner" sweep --out "$out" ${SEED:+--seed "$SEED"} ${THREADS:+--threads "$THREADS"})

# A second run of one build resumes the first. Rows of another build must never vouch for this one.
if [[ -e $out/journal.log && $(cat -- "$out/build.txt" 2>/dev/null) != "$build" ]]; then
    [[ -e $out/build.txt || -e $out/verdict.txt ]] || fail "$out holds a sweep that is no nightly run; choose another OUT"
    # This refuses a folder of another seed or network, which --fresh would discard.
    "${sweep[@]}" --dry-run -- "$config" >/dev/null || exit 2
    sweep+=(--fresh)
elif [[ ! -e $out/journal.log ]]; then
    mkdir -p -- "$out" && echo "$build" >"$out/build.txt" || exit 2
fi
[[ ! -e $out/verdict.txt ]] || echo "No verdict: the sweep has not finished" >"$out/verdict.txt"
"${sweep[@]}" -- "$config" || exit 2
echo "$build" >"$out/build.txt" || exit 2

# Dated names sort by age. Only folders that this script made are pruned, and never the baseline.
if [[ -n ${KEEP:-} ]]; then
    older=()
    for night in "$nights"/????-??-??-"$series"-*; do
        [[ ${night##*-"$series"-} =~ ^[0-9]+$ && -e $night/build.txt && ! $night -ef $baseline && ! $night -ef $out ]] &&
            older+=("$night")
    done
    for ((index = 0; index <= ${#older[@]} - KEEP; index++)); do
        rm -r -- "${older[index]}" || exit 2
    done
fi

"$runner" compare --record ${MAX_SLOWDOWN:+--max-slowdown "$MAX_SLOWDOWN"} -- "$baseline" "$out" 2>&1 |
    tee "$out/verdict.txt"
verdict=${PIPESTATUS[0]}
exit $((verdict > 1 ? 2 : verdict))
