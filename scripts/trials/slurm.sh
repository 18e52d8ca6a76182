#!/usr/bin/env bash
# A Slurm of one node, wholly within DIR and on the loopback address. It needs Debian's slurm-wlm and munge.
#
#   scripts/trials/slurm.sh start DIR [CPUS]   # 8 by default, whatever the machine has
#   export SLURM_CONF=DIR/slurm.conf           # sbatch, squeue and fragilis now use it
#   scripts/trials/slurm.sh stop DIR           # cancels its jobs too
#
# Its partitions are "main" and "brief", which allows five minutes. Exit code 77 means that it cannot run here.
set -euo pipefail
[ $# -ge 2 ] || { sed -n '2,8s/^# \?//p' "$0"; exit 2; }
action=$1
folder=$(realpath -m "$2")
cpus=${3:-8}
export PATH=$PATH:/usr/sbin SLURM_CONF=$folder/slurm.conf
apart=()

cannot() {
    echo "Slurm cannot run here: $1" >&2
    exit 77
}

# Tries a command for so many seconds.
within() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        [ $SECONDS -lt $deadline ] || return 1
        sleep 0.1
    done
}

# A process id may have been reused, so the process must also name this folder.
is_running() {
    local pid
    pid=$(cat "$folder/$1.pid" 2>/dev/null) && grep -qsaF "$folder/" "/proc/${pid:-0}/cmdline"
}
has_ended() { ! is_running "$1"; }
is_idle() { [ "$(sinfo --noheader --partition=main --format=%T 2>/dev/null)" = idle ]; }
has_no_jobs() { [ -z "$(squeue --noheader 2>/dev/null)" ]; }

# The daemons listen on whatever the host's name resolves to. If that is not loopback, they get a name of their own.
choose_address() {
    host=$(hostname -s)
    address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
    [[ $address != 127.* ]] || return 0
    unshare --uts true 2>/dev/null || cannot "the host's name is not on the loopback address, and only root can hide it"
    host=localhost
    address=127.0.0.1
    apart=(unshare --uts sh -c 'hostname localhost && exec "$@"' sh)
}

free_ports() {
    python3 -c '
import socket
held = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(each.getsockname()[1] for each in held))'
}

configure() {
    read -r controller_port node_port < <(free_ports)
    cat >"$SLURM_CONF" <<END
ClusterName=trial
SlurmctldHost=$host($address)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
NodeName=$host NodeAddr=$address CPUs=$cpus RealMemory=16000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE
PartitionName=brief Nodes=ALL MaxTime=5
END
}

start() {
    for program in munged slurmctld slurmd sbatch; do
        command -v $program >/dev/null || cannot "$program is not installed"
    done
    [[ $folder =~ ^[[:alnum:]_./+-]{1,90}$ ]] || { echo "Slurm needs a short path with no spaces: $folder" >&2; exit 2; }
    has_ended slurmctld || { echo "It is running already, in $folder" >&2; exit 2; }
    choose_address
    mkdir -p "$folder/state" "$folder/spool"
    cd "$folder"
    configure
    (umask 077 && head -c 128 /dev/urandom >munge.key)
    trap stop EXIT
    # --force, since munged objects to a socket in a folder that is not open to all users.
    munged --force --socket="$folder/munge.socket" --key-file="$folder/munge.key" --pid-file="$folder/munged.pid" \
        --log-file="$folder/munged.log" --seed-file="$folder/munged.seed" --origin=127.0.0.1 2>munged.start
    "${apart[@]}" slurmctld -c -f "$SLURM_CONF"
    "${apart[@]}" slurmd -c -f "$SLURM_CONF" -N "$host"
    if ! within 60 is_idle; then
        tail -n 5 slurmctld.log slurmd.log >&2
        [ "$(id -u)" = 0 ] || cannot "it did not start for a user who is not root"
        exit 1
    fi
    trap - EXIT
    echo "export SLURM_CONF=$SLURM_CONF"
}

stop() {
    if is_running slurmctld; then
        squeue --noheader --format=%i | xargs --no-run-if-empty scancel || true
        within 30 has_no_jobs || echo "Some jobs have not ended" >&2
    fi
    for daemon in slurmd slurmctld munged; do
        is_running $daemon || continue
        kill "$(cat "$folder/$daemon.pid")"
        within 10 has_ended $daemon || kill -KILL "$(cat "$folder/$daemon.pid")"
    done
}

case $action in
start | stop) $action ;;
*) echo "Unknown action: $action. Choose start or stop" >&2; exit 2 ;;
esac
