#!/usr/bin/env bash
# usage: jobs/array.sh EXPERIMENT.ini SHARDS [-o OUT.nc] [option of shoal run]... [-- option of sbatch...]
# Submits a Slurm array with one task a shard, and a merge that waits for them all. The shards stay
# in OUT.nc.shards/. After a failure, the same command does only what is left. --force replaces
# OUT.nc but keeps the shards: delete their folder if the experiment has changed.
# SBATCH_ACCOUNT and SBATCH_PARTITION apply to both jobs; the options after -- size each task.
set -euo pipefail
jobs=$(dirname "$(realpath "$0")")
# shellcheck source=jobs/common.sh
source "$jobs/common.sh"
[[ $# -ge 2 && $2 =~ ^[1-9][0-9]{0,17}$ ]] || usage
shoal=$(find_shoal)
experiment=$1 shards=$2
shift 2

output=$(basename "${experiment%.*}").nc
for_run=() for_check=() for_merge=()
while (($#)) && [[ $1 != -- ]]; do
    option=("$1")
    if [[ $1 == --*=* ]]; then
        option=("${1%%=*}" "${1#*=}")
    elif [[ $1 =~ ^(-o|--(output|plugin|runs|seed|set))$ ]]; then
        (($# >= 2)) || usage
        option+=("$2")
        shift
    fi
    shift
    case ${option[0]} in
        -o | --output) output=${option[1]} && continue ;;
        --plugin) for_check+=("${option[@]}") && for_merge+=("${option[@]}") ;;
        --runs | --seed | --set) for_check+=("${option[@]}") ;;
        --force) for_merge+=(--force) && continue ;;
    esac
    for_run+=("${option[@]}")
done
(($# == 0)) || shift

# Mistakes show now, not after hours in the queue.
"$shoal" check "$experiment" "${for_check[@]}"
if [[ -e $output && " ${for_merge[*]} " != *" --force "* ]]; then
    echo "$output already exists; choose another with -o, or replace it with --force" >&2
    exit 2
fi
most=$(scontrol show config | grep -oE '(^MaxArraySize *= *|max_array_tasks=)[0-9]+' |
    grep -oE '[0-9]+$' | sort -n | head -n 1) || true
if ((shards > ${most:-$shards})); then
    echo "$shards shards are too many: an array on this cluster holds at most $most tasks. Ask for" \
        "fewer, with more cores each (-- --cpus-per-task=N), or submit jobs/batch.sbatch" >&2
    exit 2
fi

# The jobs get everything as arguments, because a site may keep the environment from them.
folder=$output.shards
mkdir -p -- "$folder"
array=$(submit --array="0-$((shards - 1))" "$@" "$jobs/batch.sbatch" "SHOAL=$shoal" \
    "SHOAL_SHARDS=$shards" "SHOAL_SHARD_FOLDER=$folder" "$experiment" "${for_run[@]}")

# shellcheck disable=SC2016 # the merge job's own shell expands these
merge=$(submit --job-name=shoal-merge --dependency="afterok:$array" "$jobs/after.sbatch" bash -c \
    'exec "${@:3}" -- "$1"/*-of-"$2".nc' merge "$folder" "$shards" \
    "$shoal" merge -o "$output" "${for_merge[@]}")
echo "submitted $shards shards as job $array, and their merge into $output as job $merge"
