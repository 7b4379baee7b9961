#!/usr/bin/env bash
# Submits a sweep to Slurm as a job array, and a job that merges its shards. Prints the two job ids.
set -euo pipefail
# shellcheck source=scripts/find_runner.sh
source "$(dirname "$(realpath -- "${BASH_SOURCE[0]}")")/find_runner.sh"

# This option is the runner's, wherever it stands.
allow=$(commands_flag) || exit 2
for argument; do
    shift
    if [[ $argument == --allow-commands ]]; then allow=$argument; else set -- "$@" "$argument"; fi
done

if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*(%[1-9][0-9]*)?$ ]]; then
    echo "usage: $0 CONFIG SHARDS[%AT_ONCE] OUT_DIR [--allow-commands] [SBATCH_OPTION...]" >&2
    exit 2
fi
config=$(realpath -m -- "$1") shards=${2%\%*} out=$(realpath -m -- "$3")
throttle=${2#"$shards"}
shift 3

# The array is this script's to set, and the merge is no array. A user's --array gives only its %N.
options=()
while (($# > 0)); do
    case $1 in
    -a | --array) range=${2:-} && shift ;;
    -a* | --array=*) range=$1 ;;
    *) options+=("$1") && shift && continue ;;
    esac
    if [[ ! $range =~ ^(-a|--array=)?(0-$((shards - 1)))?(%[1-9][0-9]*)?$ ]]; then
        echo "error: the array is 0-$((shards - 1)); to run at most N tasks at once, give $shards%N as SHARDS" >&2
        exit 2
    fi
    throttle=${BASH_REMATCH[3]:-$throttle}
    shift
done
unset SBATCH_ARRAY_INX

limit=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *//p') || true
if [[ -n $limit ]] && ((shards > limit)); then
    echo "error: this cluster's MaxArraySize is $limit; give at most that many shards" >&2
    exit 2
fi
if [[ $out == *\\* ]]; then
    echo "error: Slurm cannot write logs under $out; choose a folder without a backslash" >&2
    exit 2
fi
runner=$(find_runner) || exit 2

# A bad config, or a folder of another sweep, is refused now rather than after the wait in the queue.
"$runner" sweep "$config" --out "$out" ${allow:+"$allow"} --dry-run >&2
mkdir -p "$out/logs"

# Slurm reads a log's path as a pattern, in which % is written %% and a backslash turns off %a.
logs=${out//%/%%}/logs

submit() {
    local id
    id=$(sbatch --parsable --chdir="$out" --ntasks=1 --requeue --open-mode=append "$@") || exit 2
    echo "${id%%;*}"
}
job=$project/scripts/slurm_job.sh
array=$(submit --job-name=bat-mcs --output="$logs/shard-%a.log" "${options[@]}" --array="0-$((shards - 1))$throttle" \
    "$job" "$runner" "$shards" "$config" ${allow:+"$allow"})
merge=$(submit --job-name=bat-mcs-merge --output="$logs/merge.log" "${options[@]}" --dependency="afterok:$array" \
    --kill-on-invalid-dep=yes "$job" "$runner" "$shards")
echo "$array $merge"
