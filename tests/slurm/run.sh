#!/usr/bin/env bash
# Runs the tiny study through a one-node Slurm on loopback, and compares it with a local run.
# It needs root and writes /etc/slurm/slurm.conf, so it is for a throwaway machine.
set -euo pipefail

tests=$(cd "$(dirname "$0")/.." && pwd)
# The Slurm plugin drops SLURM_CONF, so the file must be at its default place.
conf=/etc/slurm/slurm.conf

refuse() {
    echo "test-slurm: $1" >&2
    exit 2
}

if [ -e "$conf" ] || [ -e /etc/slurm-llnl/slurm.conf ] || [ -e /run/slurm/conf ] ||
    [ -n "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}${SLURM_JOB_ID:-}" ] ||
    pgrep -x 'slurm(ctl|db)?d' >/dev/null; then
    refuse "this machine has a Slurm set-up, which is left alone. Use a throwaway machine."
fi
[ "$(id -u)" = 0 ] || refuse "it must run as root, on a throwaway machine."
for program in slurmctld slurmd sbatch munged; do
    command -v "$program" >/dev/null ||
        refuse "$program is missing. Run: apt-get install slurmctld slurmd slurm-client munge"
done

work=$(mktemp -d)
chmod 755 "$work"
clean_up() {
    for file in "$work"/*.pid; do
        [ -f "$file" ] && kill "$(cat "$file")" 2>/dev/null || true
    done
    rm -f "$conf"
    echo "Logs and results are in $work"
}
trap clean_up EXIT

mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --log-file "$work/munged.log" --seed-file "$work/munged.seed"

node=$(hostname -s)
mkdir -p "$(dirname "$conf")" "$work/state" "$work/spool"
cat >"$conf" <<CONF
ClusterName=tiestore-test
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
# With no accounting, a finished job must stay visible to squeue.
MinJobAge=86400
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=64000
PartitionName=test Nodes=$node Default=YES State=UP
CONF
slurmctld
slurmd
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t)" = idle ] && break
    sleep 1
done

for place in local cluster; do
    python "$tests/tiny_study.py" "$work/$place"
    sed -i 's/^solver: {/solver: {threads: 2, /' "$work/$place/config.yaml"
done
(cd "$work/local" && tiestore run "$@" --cores 2 --quiet rules)
(cd "$work/cluster" && tiestore run "$@" --profile slurm --cores 2 --quiet rules \
    --slurm-status-command squeue --slurm-no-account \
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 2)

completed=$(squeue --noheader --states COMPLETED | wc -l)
[ "$completed" -gt 0 ] || { echo "No job went through Slurm." >&2 && exit 1; }
grep -q "on 2 thread" "$work"/cluster/results/*/logs/solve/base.log
# A summary holds run times; every decision of a plan is in its tables.
diff --recursive --exclude summary.json "$work"/{local,cluster}/results/*/plans
if compgen -G "$work/local/results/*/tables/scenarios.csv" >/dev/null; then
    diff "$work"/{local,cluster}/results/*/tables/scenarios.csv
fi
echo "$completed Slurm jobs gave the same results as the local run."
