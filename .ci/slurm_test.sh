#!/usr/bin/env bash
# Runs scripts/slurm_sweep.sh on a private one-node Slurm, and requeues a task part way.
# Needs root, Debian's slurmctld, slurmd, slurm-client and munge, and RUNNER.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
daemons=()

finish() {
    local status=$?
    ((status == 0)) || tail -n 20 "$work"/*.log "$work"/out*/logs/* || true
    timeout 10 scancel --quiet --user="$(id -un)" || true
    kill "${daemons[@]}" || true
    wait
    rm -rf "$work"
}

# Retries a command for up to a minute.
await() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || { echo "timed out: $*" >&2 && exit 1; }
        sleep 0.05
    done
}

free_port() {
    python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}

start_slurm() {
    chmod 755 "$work"
    (umask 077 && head -c 1024 /dev/urandom >"$work/munge.key")
    munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
        --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" 2>"$work/munge.log" &
    daemons+=($!)
    mkdir "$work/state" "$work/spool"
    cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
EOF
    await test -S "$work/munge.socket"
    slurmctld -D >"$work/slurmctld.log" 2>&1 &
    daemons+=($!)
    slurmd -D >"$work/slurmd.log" 2>&1 &
    daemons+=($!)
    await node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
has_finished_runs() { grep -qs '"runs":' "$out/shards/0/journal.log"; }

export SLURM_CONF=$work/slurm.conf
trap finish EXIT
start_slurm

# Each shard takes seconds, so the first is still running when it is requeued.
(cd "$work" && "$RUNNER" init)
config=$work/configs/paper-text.toml out="$work/out 100%a \$x"
sed -i 's/to = 20/to = 20, step = 4/' "$config"
(scripts/slurm_sweep.sh "$config" 5000 "$out" 2>&1 || true) | grep MaxArraySize
jobs=$("$work/scripts/slurm_sweep.sh" "$config" 3 "$out" --cpus-per-task=1 --array=0-2%2)
scontrol show job "${jobs% *}" | grep -c ArrayTaskThrottle=2
[[ $(scontrol show job "${jobs#* }") != *ArrayJobId* ]]
await has_finished_runs
scontrol requeue "${jobs% *}_0"
await queue_is_empty

grep 'carries on' "$out/logs/shard-0.log"
grep -E '[1-9][0-9]* computed, [1-9][0-9]* reused' "$out/logs/shard-0.log"
"$RUNNER" sweep "$config" --out "$work/single"
"$RUNNER" compare "$work/single" "$out" | grep 'OK: 150 tests compared to the bit'

# A program as an estimator.
config=$work/configs/mine.toml out=$work/out-mine
sed -i 's/runs = 10/runs = 2/' "$config"
(scripts/slurm_sweep.sh "$config" 2 "$out" 2>&1 || true) | grep -e --allow-commands
scripts/slurm_sweep.sh "$config" 2 "$out" --allow-commands --cpus-per-task=1
await queue_is_empty
grep -c ,mine, "$out/summary.csv"
