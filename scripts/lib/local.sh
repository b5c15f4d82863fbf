# The local engine: mapper | LC_ALL=C sort | reducer, with each step's output in a file.
#
# Named pipes join the three, so that each has a process id to end and a status of its own.

# Where step outputs are kept, where tasks and sort spill, and the result on its way to -o.
step_folder='' spill_folder='' partial_output=''

local_open() {
    step_folder=$scratch
    spill_folder=$scratch
    mkfifo "$scratch/mapped" "$scratch/sorted" || exit 1
    # Room is taken now, and later written over, so that a full disk cannot swallow its own message.
    local log
    for log in sort reducer; do
        printf '\n%1000s' '' 2>/dev/null >"$scratch/$log.log" || fail "cannot write to $scratch: its disk is full"
    done
    # Background commands get no standard input unless it comes by another number.
    exec 8<&0
    [[ -z $work_dir ]] || local_resume
}

local_resume() {
    local input name
    for input in "${inputs[@]}" "$nodes_file"; do
        if [[ $input == - && ! -e $scratch/stdin ]]; then
            [[ ! -t 0 ]] || say "mrgraph: waiting for input from the terminal; end it with Ctrl-D, or name a file"
            cat <&8 >"$scratch/stdin" &
            wait "$!" || fail "cannot keep standard input for --work-dir"
            exec 0<"$scratch/stdin" 8<"$scratch/stdin"
        fi
    done
    name=$("$bin/mrgraph" internal fingerprint -- "${job_call[@]}") || exit
    step_folder=$work_dir/mrgraph-$job-$name
    mkdir -p -- "$step_folder" 2>/dev/null || fail "cannot make a folder in $work_dir"
    lock "$step_folder/lock"
    spill_folder=$step_folder/spill
    rm -rf -- "$spill_folder"
    mkdir -- "$spill_folder" || exit 1

    [[ ! -e $step_folder/journal ]] || read_journal "$step_folder/journal"
    is_whole "$step_folder/step-${#finished[@]}" || finished=()
    # A kill may have come between finishing a step and removing the one before.
    rm -f -- "$step_folder/step-$((${#finished[@]} - 1))"{,.size}
    local_write_journal
}

# After a power cut, a step that the journal calls finished may not have reached the disk.
is_whole() {
    [[ -e $1 && -e $1.size && $(wc -c <"$1") == "$(<"$1.size")" ]]
}

# Sets `mapper` and `reducer`. Here one mapper reads everything, and one reducer does.
local_commands() {
    local program=$1
    shift 2
    mapper=("$program-map" "$@" --sole)
    reducer=("$program-reduce" "$@")
    [[ -n $quiet || -n $dry_run ]] || mapper+=(--progress)
    if [[ -n $work_dir && -z $dry_run ]]; then
        mapper+=("--checkpoint=$step_folder/checkpoint-$step_number")
        reducer+=("--checkpoint=$step_folder/checkpoint-$step_number")
    fi
    ((step_number > 1)) || mapper+=(-- "${inputs[@]}")
}

local_show() {
    local mapper reducer
    local_commands "$@"
    ((step_number == 1)) || mapper+=("$VERBATIM<\"\$previous\"")
    show_command "${mapper[@]}" "$VERBATIM| LC_ALL=C" sort "${sort_options[@]}" "$VERBATIM|" "${reducer[@]}" "$VERBATIM>\"\$next\""
}

local_step() {
    local mapper reducer mapper_id sort_id reducer_id statuses=(0 0 0) line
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
    OMP_NUM_THREADS=$threads LC_ALL=C run_task sort "${sort_options[@]}" -T "$spill_folder" \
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

    while IFS= read -r line; do
        line=${line#*,}
        add_counter "${line%,*}" "${line#*,}"
    done <"$scratch/counters"
    if [[ -n $work_dir ]]; then
        { wc -c <"$next" >"$next.size" && printf '%s\n' "$counters" >>"$step_folder/journal"; } ||
            fail "cannot write to $step_folder"
        rm -f -- "$step_folder/checkpoint-$step_number"
    fi
    ((step_number == 1)) || rm -f -- "$previous"{,.size}
}

# Replaces the calling subshell, without the lock or the other tasks' ends of the pipes.
run_task() {
    exec 9>&- 21>&- 22<&- 23>&- 24<&-
    TMPDIR=$spill_folder MRGRAPH_COUNTERS=$scratch/counters exec "$@"
}

local_write_journal() {
    local line
    for line in ${finished[@]+"${finished[@]}"}; do
        printf '%s\n' "$line"
    done >"$step_folder/journal.new" || fail "cannot write to $step_folder"
    mv -f -- "$step_folder/journal.new" "$step_folder/journal"
}

# local_fail PROGRAM STATUS LOG. A mapper has no log: it speaks for itself.
local_fail() {
    local cause=''
    [[ ! -s $3 ]] || IFS= read -r cause <"$3" || :
    if (($2 > 128)); then
        fail "step $step_number: $1 was ended by signal $(kill -l "$2")"
    elif [[ $cause == "mrgraph: "* ]]; then
        fail "${cause#mrgraph: }" "$(($2 == 2 ? 2 : 1))"
    elif [[ -z $3 ]] && (($2 <= 2)) && grep -qs ',explained,' "$scratch/counters"; then
        exit "$2"
    fi
    fail "step $step_number: $1 failed with status $2${cause:+: $cause}"
}

local_deliver() {
    local result=$step_folder/step-$step_number move=mv
    format_result
    if [[ -z $output ]]; then
        print_file "$result"
    elif [[ -n $output_is_stream ]]; then
        print_file "$result" >>"$output"
    else
        # Only a rename within one folder is sure to be all or nothing.
        partial_output=${output%/*}/.${scratch##*/}.partial
        [[ -z $work_dir ]] || move="cp"
        "$move" -- "$result" "$partial_output" 2>"$scratch/move.log" &
        wait "$!" || fail "cannot write $output: $(<"$scratch/move.log")"
        [[ -z $output_mode ]] || chmod "$output_mode" "$partial_output"
        mv -f -- "$partial_output" "$output" || exit 1
        partial_output=''
    fi
}

local_close() {
    [[ -z $partial_output ]] || rm -f -- "$partial_output"
    [[ $spill_folder != */spill ]] || rm -rf -- "$spill_folder"
}
