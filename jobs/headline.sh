#!/usr/bin/env bash
# usage: jobs/headline.sh [--quick] [--slurm] [FOLDER] [-- option of sbatch...]
# Runs the three headline campaigns and writes their results and reports into FOLDER (results).
#   --quick   fewer runs, for about a minute in all on two cores; replaces an earlier quick result
#   --slurm   submits them, each with a report job that waits for it, instead of running them here
set -euo pipefail
jobs=$(dirname "$(realpath "$0")")
# shellcheck source=jobs/common.sh
source "$jobs/common.sh"
SHOAL=$(find_shoal)
export SHOAL

quick=false slurm=false folder=results
while (($#)) && [[ $1 != -- ]]; do
    case $1 in
        --quick) quick=true ;;
        --slurm) slurm=true ;;
        -*) usage ;;
        *) folder=$1 ;;
    esac
    shift
done
(($# == 0)) || shift
mkdir -p -- "$folder"

reports=()
for campaign in connectivity-random-layouts:2000 streamer-random-placement:2000 avoidance-angle-noise:500; do
    name=${campaign%:*}
    stem=$folder/$name
    run=("$jobs/../experiments/$name.ini")
    if $quick; then
        stem=$stem-quick
        run+=(--runs "${campaign#*:}" --force)
    fi
    run+=(-o "$stem.nc")
    report=("$SHOAL" report "$stem.nc" -o "$stem.html")
    reports+=("$stem.html")
    if $slurm; then
        job=$(submit "$@" "$jobs/batch.sbatch" "SHOAL=$SHOAL" "${run[@]}")
        after=$(submit --job-name=shoal-report --dependency="afterok:$job" "$jobs/after.sbatch" "${report[@]}")
        echo "submitted $name as job $job, and its report as job $after"
    else
        "$jobs/local.sh" "${run[@]}"
        "${report[@]}" > /dev/null
        echo
    fi
done
$slurm && echo "The reports will be:" || echo "Open the reports in a browser:"
printf '    %s\n' "${reports[@]}"
