#!/usr/bin/env bash
# usage: sbatch [-A ACCOUNT] [-p PARTITION] jobs/batch.sbatch EXPERIMENT.ini [option of shoal run]...
# One MPI and OpenMP job. Near its time limit it stops and requeues itself, until the campaign is
# done. Size it on sbatch's command line: --ntasks=16 --cpus-per-task=32 --time=12:00:00.

#SBATCH --job-name=shoal
#SBATCH --ntasks=2
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
job_fact() {
    scontrol show job "$job" | sed -n "s/^ *$1=//p"
}

# Slurm runs a copy of this script, and remembers where the original is.
original=$(job_fact Command)
jobs=${SHOAL_JOBS:-$(dirname "${original%%.sbatch*}")}
# shellcheck source=jobs/common.sh
source "$jobs/common.sh"
(($# >= 1)) || usage
shoal=$(find_shoal)

# As a task of jobs/array.sh, it does one shard.
if [[ -n ${SHOAL_SHARDS:-} ]]; then
    set -- "$@" --shard "$SLURM_ARRAY_TASK_ID/$SHOAL_SHARDS" \
        -o "$SHOAL_SHARD_FOLDER/$SLURM_ARRAY_TASK_ID-of-$SHOAL_SHARDS.nc"
fi

# srun does not inherit the cores per task, and most builds of Open MPI need it to speak PMIx.
export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}
export OMP_NUM_THREADS=$SRUN_CPUS_PER_TASK
if [[ -z ${SLURM_MPI_TYPE:-} && $(srun --mpi=list 2>&1) == *pmix* ]]; then
    export SLURM_MPI_TYPE=pmix
fi

# --wait ends the job if one rank dies. A warning sent to this script alone is passed on.
srun --wait=30 "$shoal" run "$@" &
step=$!
trap 'kill -USR1 "$step" 2> /dev/null || true' USR1
while true; do
    status=0
    wait "$step" || status=$?
    kill -0 "$step" 2> /dev/null || break
done

# 75 means stopped and resumable; 138 is a warning that came before shoal could catch it. A job that
# was cancelled stops in the same way, and must stay cancelled.
((status == 75 || status == 138)) || exit "$status"
[[ $(squeue -h -j "$job" -o %T) == RUNNING ]] || exit "$status"

mapfile -t stops < <(grep -aso 'stopped with [0-9]* of' "$(job_fact StdErr)" | tail -n 3)
if ((${#stops[@]} == 3)) && [[ ${stops[0]} == "${stops[2]}" ]]; then
    echo "no run has finished in the last two attempts; submit again with a longer --time" >&2
    exit 1
fi
echo "requeueing job $SLURM_JOB_ID to go on"
scontrol requeue "$job"
exit "$status"
