#!/usr/bin/env bash
# usage: sbatch [option of sbatch]... jobs/batch.sbatch [SHOAL=PROGRAM] EXPERIMENT.ini [option of shoal run]...
# One MPI and OpenMP job, which requeues itself until the campaign is done. Size it on sbatch's
# command line: --nodes=4 --ntasks-per-node=1 --cpus-per-task=32 --time=12:00:00.
# It needs no other script, so you can copy and edit it. Without sbatch it only checks for mistakes.

# No --ntasks here: it would beat --ntasks-per-node on the command line.
#SBATCH --job-name=shoal
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# In a copy, load your modules here.
set -euo pipefail

readonly GRACE=10    # seconds that srun and the other ranks get to end, once one rank has
readonly BACKSTOP=30 # seconds before the time limit at which it must
readonly STOPPED=75  # shoal's exit status when it can resume
readonly WARNED=138  # srun's, if the warning came before shoal could catch it

# usage: quit STATUS MESSAGE
quit() {
    echo "$2" >&2
    exit "$1"
}

# Settings may come as arguments, because --export=NONE keeps the environment from a job.
while [[ ${1:-} =~ ^SHOAL(_SHARDS|_SHARD_FOLDER)?= ]]; do
    export "${1?}"
    shift
done

# As a task of jobs/array.sh, it does one shard.
if [[ -n ${SHOAL_SHARDS:-} ]]; then
    set -- "$@" --shard "$SLURM_ARRAY_TASK_ID/$SHOAL_SHARDS" \
        -o "$SHOAL_SHARD_FOLDER/$SLURM_ARRAY_TASK_ID-of-$SHOAL_SHARDS.nc"
fi

# Sets `experiment`, `output` and `for_check` from the arguments of shoal run.
read_arguments() {
    local shard=0/1 name
    experiment='' output='' for_check=()
    while (($#)); do
        [[ $1 != -*=* ]] || set -- "${1%%=*}" "${1#*=}" "${@:2}"
        case $1 in
            -h | --help) experiment='' && break ;;
            -o | --output) output=${2:-} ;;
            --shard) shard=${2:-} ;;
            --runs | --seed | --set | --plugin) for_check+=("${@:1:2}") ;;
            --threads | --time-limit) ;;
            --) experiment=${2:-$experiment} && break ;;
            -*) shift && continue ;;
            *) experiment=${experiment:-$1} && shift && continue ;;
        esac
        shift 2 || quit 2 "$1 needs a value"
    done
    [[ -n $experiment ]] || quit 2 "$(sed -n '2,/^$/s/^# //p' "$0")"
    name=${experiment##*/}
    name=${name%.*}
    [[ $shard == */1 ]] || name+=.shard-${shard/\//-of-}
    output=${output:-$name.nc}
}

# Sets `shoal` to $SHOAL, or else to the program built or installed beside this script, on PATH, or
# built in the current folder.
find_program() {
    local script=$0 jobs places candidate
    # Slurm runs a copy, and remembers the original, in some releases with its arguments.
    [[ -z $job ]] || script=$(squeue -h -j "$job" -o %o) || true
    while [[ ! -f $script && $script == *" "* ]]; do script=${script% *}; done
    jobs=${SHOAL_JOBS:-$(dirname -- "$(realpath -m -- "${script:-.}")")}
    places=("$jobs/../build/shoal" "$jobs/../../../bin/shoal" shoal build/shoal)
    [[ -z ${SHOAL:-} ]] || places=("$SHOAL")
    for candidate in "${places[@]}"; do
        shoal=$(command -v -- "$candidate") || continue
        shoal=$(realpath -- "$shoal")
        "$shoal" --version > /dev/null || quit 2 "$shoal does not start; load its modules in this script"
        return
    done
    quit 2 "cannot find ${SHOAL:-shoal}: run make, put it on PATH, or set SHOAL=/path/to/shoal"
}

# Prints the seconds until the backstop, or 60 if that is less.
seconds_to_spare() {
    local left spare=60
    left=$(squeue -h -j "$job" -o %L) || true
    [[ $left != INVALID ]] || left=0:00 # past the limit
    if [[ $left =~ ^([0-9]+):([0-9]+)$ ]]; then
        spare=$((10#${BASH_REMATCH[1]} * 60 + 10#${BASH_REMATCH[2]} - BACKSTOP))
    fi
    echo $((spare < 60 ? spare : 60))
}

warn() {
    scancel --signal=USR1 "$job" 2> /dev/null || true
}

# usage: await SECONDS [FILE]
# Succeeds as soon as srun has ended or FILE has content. It counts sleeps and reads no clock, so
# that the time for which a job is suspended does not count.
await() {
    local count
    for ((count = 0; count < $1; count++)); do
        if [[ -s ${2:-} ]] || ! kill -0 "$launcher" 2> /dev/null; then return 0; fi
        sleep 1 || true
    done
    return 1
}

# usage: launch SECONDS ARGUMENT...
# Runs srun for that long at most, or if 0 until the backstop, and sets `status` to srun's. That is
# 124 if the seconds ran out, and $STOPPED at the backstop.
launch() {
    local limit=$1 spare step
    shift
    : > "$status_file"
    SHOAL_STATUS_FILE=$status_file srun --ntasks="$tasks" --export=ALL --kill-on-bad-exit=0 \
        --wait="$GRACE" "$@" &
    launcher=$! status=''
    while [[ -z $status ]]; do
        spare=$(seconds_to_spare)
        if ((spare <= 0)); then
            echo "the time limit is near; stopping"
            warn
            status=$STOPPED
        elif await $((limit > 0 && limit < spare ? limit : spare)) "$status_file"; then
            break
        elif ((limit > 0 && (limit -= spare) <= 0)); then
            status=124
        fi
    done
    if await "$GRACE"; then
        wait "$launcher" && status=${status:-0} || status=${status:-$?}
        return
    fi
    echo "srun has not ended; killing it and its tasks" >&2
    for step in $(squeue -h -s -j "$job" -o %i | grep '\.[0-9]*$'); do
        scancel --signal=KILL "$step" 2> /dev/null || true
    done
    disown -a # not waited for: a process stuck on a file system outlives even this signal
    kill -KILL "$launcher" 2> /dev/null || true
    status=${status:-137}
}

# Sets `mpi` to the options of srun with which the tasks form one MPI job. Only rank 0 prints help.
choose_mpi() {
    local types=("${SLURM_MPI_TYPE:-}") type failures='' # an empty type is the site's default
    if ((tasks == 1)); then
        mpi=(--mpi="${SLURM_MPI_TYPE:-none}")
        return
    fi
    [[ -n ${types[0]} ]] || mapfile -t -O 1 types < \
        <(srun --mpi=list 2>&1 | grep -owE 'pmi(2|x|x_v[0-9]+)|cray_shasta' | sort -ru)
    for type in "${types[@]}"; do
        mpi=(${type:+--mpi="$type"})
        status_file=/dev/null launch $((60 + tasks / 10)) "${mpi[@]}" "$shoal" run --help &> "$trial"
        if $cancelled || ((status == STOPPED || status == WARNED)); then requeue; fi
        [[ $status != 0 || $(grep -c 'usage: shoal run' "$trial") != 1 ]] || return 0
        ((status != 0)) || echo "each task ran alone" > "$trial"
        ((status != 124)) || echo "the tasks hung" > "$trial"
        failures+="with ${mpi[*]:-the default MPI type}:"$'\n'$(sed -n '1,5s/^/    /p' "$trial")$'\n'
    done
    quit 2 "${failures}the tasks do not form one MPI job. Correct SLURM_MPI_TYPE if it is set, build \
$shoal with an MPI that suits this Slurm, or use jobs/array.sh, which needs no MPI"
}

journal_size() {
    stat -L -c %s -- "$output.journal" 2> /dev/null || echo 0
}

# usage: requeue [crashed]
# Ends an attempt that left work to do. It keeps two counts beside the output: the attempts in a row
# in which the journal did not grow, and those that crashed.
requeue() {
    local fruitless=0 crashes=0 state
    state=$(squeue -h -j "$job" -o %T) || state=RUNNING
    [[ $state == RUNNING ]] && ! $cancelled || exit "$STOPPED"
    if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ -f $attempts ]]; then
        read -r fruitless crashes < "$attempts" || true
    fi
    fruitless=$(($(journal_size) > size_before ? 0 : fruitless + 1))
    crashes=$(($# > 0 ? crashes + 1 : 0))
    if ((crashes >= 3 || (fruitless >= 2 && crashes > 0))); then
        quit 1 "a rank was killed again; mend the cause, such as too little --mem, and submit again"
    elif ((fruitless >= 2)); then
        quit 1 "no run has finished in the last two attempts; submit again with a longer --time"
    fi
    echo "$fruitless $crashes" > "$attempts"
    echo "requeueing job $job to go on"
    rm -f -- "$status_file" "$trial"
    trap - EXIT
    scontrol requeue Incomplete "$job" && exit "$STOPPED"
    rm -f -- "$attempts"
    quit "$STOPPED" "Slurm will not requeue this job. The finished runs are kept: to go on, submit \
it again with the same command"
}

job=${SLURM_ARRAY_JOB_ID:-${SLURM_JOB_ID:-}}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
read_arguments "$@"
find_program
folder=$(dirname -- "$output")
[[ -d $folder && -w $folder ]] || quit 2 "$output: cannot write in $folder; create it, or change -o"
if [[ -z $job ]]; then
    "$shoal" run --help "$@" > /dev/null # refuses an unknown option
    "$shoal" check "${for_check[@]}" -- "$experiment"
    quit 0 "found no mistake, and ran nothing; submit this command with sbatch"
fi

attempts=$output.attempts trial=$output.trial-$job status_file=$output.status-$job
size_before=$(journal_size) cancelled=false
trap 'rm -f -- "$attempts" "$trial" "$status_file"' EXIT
trap warn USR1
trap 'cancelled=true; warn' TERM

# Some releases of srun do not inherit the cores per task.
export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}
export OMP_NUM_THREADS=$SRUN_CPUS_PER_TASK

# The default barrier of Slurm 22.05's PMIx does not wait, which can crash a slow rank in MPI_Init.
export SLURM_PMIX_FENCE=${SLURM_PMIX_FENCE:-ring}

# srun is told this count, as it would otherwise fill an exclusive node with tasks.
tasks=${SLURM_NTASKS:-$((SLURM_JOB_NUM_NODES * ${SLURM_NTASKS_PER_NODE:-1}))}
used=$((tasks * OMP_NUM_THREADS)) held=$(squeue -h -j "$job" -o %C) || true
((used >= ${held:-0})) || echo "this job uses $used of its $held CPUs; see --cpus-per-task" >&2
choose_mpi
launch 0 "${mpi[@]}" "$shoal" run "$@"

# Shoal's own status counts for more than srun's.
if read -r own < "$status_file"; then
    status=$own
elif ((status != 0 && status != 2 && status != STOPPED && status != WARNED)); then
    echo "a rank was killed, or srun failed (status $status)" >&2
    requeue crashed
fi
((status == STOPPED || status == WARNED)) || exit "$status"
requeue
