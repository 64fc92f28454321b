# What the shell scripts here share. They source it with `jobs` set to this folder, and so do
# users' copies of release 1's batch.sbatch.
# shellcheck shell=bash

# Prints the program: $SHOAL, the one built or installed beside these scripts, or the one on PATH.
find_shoal() {
    local candidate
    for candidate in "${SHOAL:-}" "${jobs:?}/../build/shoal" "$jobs/../../../bin/shoal" shoal; do
        if candidate=$(command -v -- "$candidate"); then
            realpath -- "$candidate"
            return
        fi
        [[ -z ${SHOAL:-} ]] || break
    done
    echo "cannot find shoal: run make, put it on PATH, or set SHOAL=/path/to/shoal" >&2
    return 2
}

# Prints the comment at the top of the script as its help, and exits.
usage() {
    sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0" >&2
    exit 2
}

# Submits a job and prints its number.
submit() {
    local answer
    answer=$(sbatch --parsable "$@") || return
    echo "${answer%%;*}"
}
