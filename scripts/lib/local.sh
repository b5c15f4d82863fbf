# The local engine: mapper | LC_ALL=C sort | reducer, with each step's output in a file.
#
# Named pipes join the three, so that each has a process id to end and a status of its own.

source "$scripts/lib/local-resume.sh"

# Where step outputs are kept, and where tasks and sort spill.
step_folder='' spill_folder=''
# This `sort` may hold all its input in memory.
is_sort_unbounded=''
# The process that removes the files that the last step has used up.
sweep_id=''

# Fails if the scratch folder cannot hold pipes, or its disk is full.
local_furnish() {
    mkfifo "$scratch/mapped" "$scratch/sorted" || return
    # Room is taken now, and later written over, so that a full disk cannot swallow its own message.
    printf '\n%1000s' '' >"$scratch/sort.log" && printf '\n%1000s' '' >"$scratch/reducer.log"
}

local_open() {
    step_folder=$scratch
    spill_folder=$scratch
    # Background commands get no standard input unless it comes by another number.
    exec 8<&0
    choose_sort_options
    [[ -z $work_dir ]] || local_resume
    [[ -n $is_sort_unbounded ]] || sort_options+=(-T "$spill_folder")
}

# GNU's, uutils' and BSD's `sort` take them all. BusyBox's has no --batch-size, and others no -S.
choose_sort_options() {
    local option known=()
    ! sort_takes ${sort_options[@]+"${sort_options[@]}"} || return 0
    for option in "${sort_options[@]}"; do
        ! sort_takes "$option" || known+=("$option")
    done
    sort_options=(${known[@]+"${known[@]}"})
    is_sort_unbounded=1
}

sort_takes() {
    sort "$@" </dev/null >/dev/null 2>&1 &
    wait "$!" 2>/dev/null
}

# Sets `mapper` and `reducer`. Here one mapper reads everything, and one reducer does.
local_commands() {
    local program=$1
    shift 2
    mapper=("$program-map" "$@" --sole)
    reducer=("$program-reduce" "$@")
    [[ -n $quiet || -n $dry_run ]] || mapper+=(--progress)
    [[ -n $dry_run ]] || reducer+=("--depot=$step_folder/depot")
    [[ -n $dry_run ]] || mapper+=("--depot=$step_folder/depot" "--result=$spill_folder/result-$$")
    if [[ -n $work_dir && -z $dry_run ]]; then
        mapper+=("--checkpoint=$step_folder/checkpoint-$step_number")
        reducer+=("--checkpoint=$step_folder/checkpoint-$step_number")
    fi
    ((step_number > 1)) || mapper+=(-- "${inputs[@]}")
}

local_show() {
    local mapper reducer
    local_commands "$@"
    choose_sort_options
    ((step_number == 1)) || mapper+=("$VERBATIM<\"\$previous\"")
    show_command "${mapper[@]}" "$VERBATIM| LC_ALL=C" sort ${sort_options[@]+"${sort_options[@]}"} "$VERBATIM|" "${reducer[@]}" "$VERBATIM>\"\$next\""
}

local_step() {
    local mapper reducer mapper_id sort_id reducer_id statuses=(0 0 0)
    local previous=$step_folder/step-$((step_number - 1)) next=$step_folder/step-$step_number
    local_commands "$@"
    ((step_number == 1)) || exec 8<"$previous"
    # The tasks of a killed run may still be writing to the old file.
    [[ ! -e $next ]] || rm -f -- "$next"
    : >"$scratch/counters"

    # The pipes are opened here. A task that opened its own would wait for ever if this script
    # were killed before it had started the task at the other end.
    # shellcheck disable=SC2094 # the two ends of a pipe
    exec 20<>"$scratch/mapped" 21>"$scratch/mapped" 22<"$scratch/mapped" 20>&-
    # shellcheck disable=SC2094
    exec 20<>"$scratch/sorted" 23>"$scratch/sorted" 24<"$scratch/sorted" 20>&-
    run_task "$bin/${mapper[0]}" "${mapper[@]:1}" <&8 >&21 &
    mapper_id=$!
    OMP_NUM_THREADS=$threads LC_ALL=C run_task sort ${sort_options[@]+"${sort_options[@]}"} \
        <&22 >&23 2<>"$scratch/sort.log" &
    sort_id=$!
    run_task "$bin/${reducer[0]}" "${reducer[@]:1}" <&24 2<>"$scratch/reducer.log" >"$next" &
    reducer_id=$!
    exec 21>&- 22<&- 23>&- 24<&-

    # Of several failures, the first in the pipe is the cause, unless its reader was gone already.
    wait "$mapper_id" 2>/dev/null || statuses[0]=$?
    ((statuses[0] == 0)) || local_fail "${mapper[0]}" "${statuses[0]}" ''
    wait "$sort_id" 2>/dev/null || statuses[1]=$?
    wait "$reducer_id" 2>/dev/null || statuses[2]=$?
    if ((statuses[1] != 0)) && ((statuses[1] != 141 || statuses[2] == 0)); then
        local_fail sort "${statuses[1]}" "$scratch/sort.log"
    fi
    ((statuses[2] == 0)) || local_fail "${reducer[0]}" "${statuses[2]}" "$scratch/reducer.log"

    # A mapper that held the whole graph has left the result there, to spare it the way through sort.
    [[ ! -e $spill_folder/result-$$ ]] || mv -f -- "$spill_folder/result-$$" "$next" || exit 1
    add_reported_counters "$scratch/counters"
    if [[ -n $is_sort_unbounded && -z $quiet && " $counters" == *" rounds=1"* ]]; then
        say "mrgraph: warning: this machine's sort may hold a whole step in memory; GNU's keeps to --memory"
    fi
    finish_sweep
    [[ -z $work_dir ]] || local_keep_step
    # This goes on during the next step, so it is told the files that exist now.
    if [[ -e $previous || -e $step_folder/depot ]]; then
        printf '%s\0' "$previous" "$step_folder"/depot/* 2>/dev/null >"$scratch/files" ||
            fail "step $step_number: cannot write to the scratch folder $scratch; free some room there, or name another with TMPDIR"
        "$bin/mrgraph" internal sweep -- "$next" <"$scratch/files" &
        sweep_id=$!
    fi
}

finish_sweep() {
    [[ -z $sweep_id ]] || wait "$sweep_id" 2>/dev/null || fail "cannot remove the files of an earlier step"
    sweep_id=''
}

# Replaces the calling subshell, without the lock or the other tasks' ends of the pipes.
run_task() {
    exec 9>&- 21>&- 22<&- 23>&- 24<&-
    TMPDIR=$spill_folder MRGRAPH_COUNTERS=$scratch/counters exec "$@"
}

# local_fail PROGRAM STATUS LOG. A mapper has no log: it speaks for itself.
local_fail() {
    local cause=''
    [[ ! -s $3 ]] || IFS= read -r cause <"$3" || :
    if (($2 > 128)); then
        fail "step $step_number: $1 was ended by signal $(kill -l "$2")"
    elif [[ $cause == *"No space left"* || $cause == *"File too large"* || $cause == *"quota exceeded"* ]]; then
        fail "step $step_number: cannot write to the scratch folder $spill_folder: ${cause##*: }; free some room there, or name another with TMPDIR or --work-dir"
    elif [[ $cause == "mrgraph: "* ]]; then
        fail "${cause#mrgraph: }" "$(($2 == 2 ? 2 : 1))"
    elif [[ -z $3 ]] && (($2 <= 2)) && grep -qs ',explained,' "$scratch/counters"; then
        exit "$2"
    fi
    fail "step $step_number: $1 failed with status $2${cause:+: $cause}"
}

local_deliver() {
    finish_sweep
    [[ -z $work_dir ]] || rmdir -- "$step_folder/depot" 2>/dev/null || :
    "$bin/mrgraph" internal deliver "$step_folder/step-$step_number" -- "${job_call[@]}" &
    wait "$!" 2>/dev/null || exit
}

local_close() {
    [[ $spill_folder != */spill ]] || rm -rf -- "$spill_folder"
}
