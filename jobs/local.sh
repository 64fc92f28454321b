#!/usr/bin/env bash
# usage: jobs/local.sh EXPERIMENT.ini [option of shoal run]...
# Runs an experiment under mpirun on this machine, with a rank on each core or with RANKS=n.
# MPIRUN names another launcher, which must belong to the MPI that shoal was built with.
set -euo pipefail
jobs=$(dirname "$(realpath "$0")")
# shellcheck source=jobs/common.sh
source "$jobs/common.sh"
[[ $# -ge 1 && $1 != -* ]] || usage
shoal=$(find_shoal)

mpirun=${MPIRUN:-mpirun}
if ! command -v -- "$mpirun" > /dev/null; then
    echo "cannot find $mpirun: load an MPI module, or set MPIRUN=/path/to/mpirun" >&2
    exit 2
fi
((EUID != 0)) || export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

# Unbound, the ranks share the cores out among their threads themselves.
unset OMP_PROC_BIND OMP_PLACES
options=()
case $("$mpirun" --version 2>&1) in
    *"Open MPI"* | *OpenRTE*) # Open MPI 4 gives the second name unless it is called as mpirun
        options=(--oversubscribe --bind-to none)
        # Shared memory is all that one machine needs, and starts sooner than a search for networks.
        export OMPI_MCA_pml=${OMPI_MCA_pml:-ob1} OMPI_MCA_btl=${OMPI_MCA_btl:-self,vader}
        export OMPI_MCA_btl_vader_single_copy_mechanism=none # containers forbid the others
        ;;
    *HYDRA*) options=(-bind-to none) ;;
esac
cores=$(env -u OMP_NUM_THREADS nproc)
exec "$mpirun" "${options[@]}" -n "${RANKS:-$cores}" "$shoal" run "$@"
