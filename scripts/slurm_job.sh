#!/usr/bin/env bash
# The batch script of slurm_sweep.sh, run in the sweep's folder: one shard if given a config and its options, or
# else the merge. A requeued task starts here again, and carries on from its shard's journal.
set -euo pipefail
runner=$1 shards=$2

if (($# >= 3)); then
    exec "$runner" sweep "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "shards/$SLURM_ARRAY_TASK_ID" \
        --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"
fi
mapfile -t folders < <(seq --format=shards/%.0f 0 $((shards - 1)))
exec "$runner" merge "${folders[@]}" --out .
