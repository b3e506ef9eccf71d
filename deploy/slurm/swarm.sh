#!/bin/bash
#SBATCH --job-name=covey-swarm
#SBATCH --output=covey-swarm-%j.log
#SBATCH --signal=B:TERM@30
#
# One simulated swarm across a Slurm allocation, with keys that last as long as the job:
#
#   sbatch --nodes=4 --ntasks=16 deploy/slurm/swarm.sh ROBOTS OUT [MISSION.yaml] [mission flags]
#
# The coordinator runs beside this script, and each task simulates its share of the robots. Every node must see OUT
# and the programs. COVEY_BIN is their folder, if they are neither on the PATH nor in ./build. COVEY_ADDRESS is this
# node's address on the network to use, if that is not the one that Slurm knows it by.
set -euo pipefail

refuse() {
    echo "swarm.sh: $*" >&2
    exit 2
}

[[ ${SLURM_JOB_ID-} && $# -ge 2 && $1 =~ ^[1-9][0-9]{0,3}$ ]] ||
    refuse "usage: sbatch --ntasks=N swarm.sh ROBOTS OUT [MISSION.yaml] [mission flags]"
robots=$1
mkdir -p -- "$2"
out=$(realpath -- "$2")
shift 2
tasks=${SLURM_NTASKS:-${SLURM_JOB_NUM_NODES:-1}}
((tasks <= robots)) || tasks=$robots

PATH=${COVEY_BIN:+$COVEY_BIN:}$PATH:$PWD/build
covey=$(command -v covey) || refuse "covey is not on the PATH; set COVEY_BIN to its folder"
covey=$(realpath -- "$covey")

own_address() {
    local name
    name=$(scontrol --oneliner show node "$SLURMD_NODENAME" | sed -n 's/.* NodeAddr=\([^ ]*\).*/\1/p')
    getent ahostsv4 "$name" | awk 'NR == 1 { print $1 } END { exit !NR }' ||
        { [[ $name =~ ^[0-9.]+$ ]] && echo "$name"; }
}
address=${COVEY_ADDRESS:-$(own_address)} || refuse "cannot tell this node's address; set COVEY_ADDRESS"
[[ $address != 127.* || ${SLURM_JOB_NUM_NODES:-1} == 1 ]] ||
    echo "swarm.sh: other machines cannot reach $address; if the robots never join, set COVEY_ADDRESS" >&2

# The coordinator saves its results when it is told to stop. The keys go first, in case Slurm's patience runs out.
clean_up() {
    trap '' TERM INT HUP
    rm -rf -- "$keys"
    jobs -p | xargs -r kill 2>/dev/null || true
    wait
}
keys=$(mktemp -d "$out/keys.XXXXXX")
trap clean_up EXIT
trap 'exit 1' TERM INT HUP

"$covey" keygen "$keys/coordinator" >/dev/null
"$covey" keygen "$keys/swarm" >/dev/null
echo 'keys: [{name: swarm, role: robot, key: swarm.pub}]' >"$keys/allow.yaml"

# Its first line of output is where it listens. It prints nothing if it refuses the mission.
mkfifo "$keys/endpoint"
"${covey%/*}/coveyd" "$@" --listen "tcp://$address:0" --key "$keys/coordinator.key" --allow "$keys/allow.yaml" \
    --quorum "$robots" --out "$out" --exit-when-done --announce >"$keys/endpoint" &
coordinator=$!
exec 3<"$keys/endpoint"
read -r endpoint <&3 || {
    wait "$coordinator"
    exit 1
}
echo "swarm.sh: $robots robots in $tasks tasks, coordinated at $endpoint"

# shellcheck disable=SC2016 # each task works out its own share
srun --ntasks="$tasks" --nodes="$((tasks < SLURM_JOB_NUM_NODES ? tasks : SLURM_JOB_NUM_NODES))" --kill-on-bad-exit \
    --label bash -c 'exec "${@:2}" --count "$((($1 + SLURM_PROCID) / SLURM_NTASKS))"' agent "$robots" \
    "$covey" agent "$@" --connect "$endpoint" --key "$keys/swarm.key" --server-key "$keys/coordinator.pub" &

# Without its robots the coordinator would wait for ever, so their failure ends the job.
wait "$!"
wait "$coordinator"
echo "swarm.sh: the results are in $out"
