#!/usr/bin/env bash
# usage: sbatch --dependency=afterok:JOB jobs/after.sbatch COMMAND...
# One core for what follows a campaign: a merge or a report.

#SBATCH --job-name=shoal-after
#SBATCH --ntasks=1
#SBATCH --time=01:00:00
#SBATCH --kill-on-invalid-dep=yes
exec "$@"
