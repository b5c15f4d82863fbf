# What every job script begins with. A script reads:
#
#   start JOB "$@"    parse the options and ready the engine
#   step ...          its chain (see steps.sh)
#   finish            deliver the last step's output
#
# An engine supplies ENGINE_open, ENGINE_step, ENGINE_show, ENGINE_deliver and ENGINE_close.
# All of this runs on bash 3.2.

set -euo pipefail
# Set for a user's own job, whose one program is also its mappers and reducers.
own_program=${MRGRAPH_PROGRAM:-}
unset MRGRAPH_PROGRAM MRGRAPH_SCRIPT MRGRAPH_COUNTERS MRGRAPH_COUNTERS_COPY CDPATH
# Inside someone else's task on a cluster, these would make our tasks think that they read a split.
unset "${!mapreduce_@}" "${!mapred_@}" MRGRAPH_SPARK_TASK
scripts=${0%/*}
[[ $0 == */* ]] || scripts=.

source "$scripts/lib/show.sh"
source "$scripts/lib/steps.sh"
source "$scripts/lib/local.sh"
source "$scripts/lib/cluster.sh"
source "$scripts/lib/hadoop.sh"
source "$scripts/lib/spark.sh"

# Set by `mrgraph internal options`.
wants_help='' engine='' flags='' nodes_file='' work_dir='' dry_run='' quiet='' threads='' output=''
reducers='' task_mb='' budget='' shipped='' memory='' has_id_tables='' master=''
inputs=() task_options=() sort_options=() settings=() spark_settings=()

# A folder of this run's own, on this machine.
scratch=''
is_interrupted=''
# The option that names the list of the ids in --ids and --keep, if there are any.
id_list=()

start() {
    job=$1
    job_call=("$@")
    [[ -n $own_program ]] || find_binaries
    local assignments
    assignments=$("${own_program:-$bin/mrgraph}" internal options -- "$@") || exit
    eval "$assignments"
    [[ -z $wants_help ]] || exec "$bin/mrgraph" "$@"
    [[ -z $dry_run ]] || return 0

    trap clean_up EXIT
    trap 'is_interrupted=1; fail interrupted 130' INT
    trap 'is_interrupted=1; fail terminated 143' TERM
    trap 'is_interrupted=1; exit 129' HUP
    # A closed stderr is no reason to stop.
    trap : PIPE
    # Past a limit on the size of files, a write then fails with a message, as on a full disk.
    trap '' XFSZ
    local cause other=$work_dir
    if ! make_scratch "${TMPDIR:-/tmp}"; then
        # On a cluster the work folder is not on this machine.
        [[ $engine == local ]] || other=/tmp
        [[ -n $work_dir ]] || fail "cannot make a scratch folder: $cause"
        mkdir -p -- "$other" 2>/dev/null || :
        make_scratch "$other" || fail "cannot make a scratch folder: $cause"
        export TMPDIR=$scratch
    fi
    [[ -z $own_program ]] || link_own_program
    [[ -z $has_id_tables ]] || list_ids
    "${engine}_open"
}

list_ids() {
    "$bin/mrgraph" internal list-ids "$scratch/id-list" -- "${job_call[@]}" || exit
    id_list=("--id-list=$scratch/id-list")
    if [[ $engine == local ]]; then task_options+=("${id_list[@]}"); else task_options+=(--id-list=id-list); fi
}

link_own_program() {
    local name
    bin=$scratch/bin
    mkdir "$bin" || exit 1
    for name in mrgraph "$job"{,-round}-{map,reduce}; do
        ln -s "$own_program" "$bin/$name" || exit 1
    done
}

# make_scratch PARENT sets `scratch`, or else `cause`.
make_scratch() {
    cause=$(mktemp -d "$1/mrgraph.XXXXXXXX" 2>&1) || return
    scratch=$cause
    [[ $scratch == /* ]] || scratch=$PWD/$scratch
    [[ $engine == local ]] || return 0
    ! local_furnish 2>/dev/null || return 0
    rm -rf -- "$scratch"
    scratch='' cause="the disk of $1 is full, or cannot hold pipes"
    return 1
}

finish() {
    [[ -n $dry_run ]] || "${engine}_deliver"
}

# Whether the options call for this part of the chain.
has() {
    [[ " $flags " == *" $1 "* ]]
}

fail() {
    say "mrgraph: $1"
    exit "${2:-1}"
}

# `mrgraph` names its own folder. A script looks in a checkout, in an installation, and on PATH.
find_binaries() {
    local on_path
    for bin in "${MRGRAPH_BIN:-}" "$scripts/../target/release" "$scripts/../../../bin"; do
        if [[ -n $bin && -x $bin/mrgraph && -x $bin/$job-map ]]; then
            [[ $bin == /* ]] || bin=$PWD/$bin
            return
        fi
    done
    on_path=$(type -P "$job-map") || fail "cannot find $job-map; keep mrgraph with its other binaries and link to it, or set MRGRAPH_BIN to their folder. In a checkout, run 'make'"
    bin=${on_path%/*}
}

# Holds a lock on the file until the script ends, however it ends.
lock() {
    exec 9>>"$1"
    "$bin/mrgraph" internal lock <&9 &
    wait "$!" || exit
}

clean_up() {
    local children
    trap '' INT TERM HUP
    set +e
    children=$(jobs -pr)
    # shellcheck disable=SC2086 # one word for each process id
    [[ -z $children ]] || { kill $children; wait; } 2>/dev/null
    [[ -n $scratch ]] || return
    "${engine}_close"
    rm -rf -- "$scratch"
}
