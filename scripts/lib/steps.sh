# The words of a chain:
#
#   step [MARK]    STAGE [COUNTER...]    one mapper, sort and reducer. They are given the counters'
#                                        latest values
#   when COUNTER COMMAND...              run the command if the counter is above zero
#   repeat COMMAND...                    run it until its last step counts nothing `running`
#   within PART COMMAND...               run it as one of several chains, whose stages are PART/STAGE
#
# A step's mark matters only on a cluster:
#
#   --final     its output may be the result, so it is written beside the folder that -o names
#   --single    that, and it has one reducer. Its input must be small, or be meant for one task
#   --by-key    that, and its rows are in order only by their first field. The result is one part
#
# Once a step has `answered`, the rest of the chain does nothing.

step_number=0
is_answered='' last_mark='' part=''
# The counters of each step that an earlier run finished, as "name=value name=value".
finished=()
# What --dry-run says of the steps that follow.
remark=''

step() {
    local mark='' program=$job name value
    if [[ $1 == --* ]]; then
        mark=${1#--}
        shift
    fi
    local stage=$1 options=("${task_options[@]}")
    shift
    [[ -z $is_answered ]] || return 0
    step_number=$((step_number + 1))
    if [[ $stage != read ]]; then
        program=$job-round
        options+=("--stage=${part:+$part/}$stage")
    fi
    for name in "$@"; do
        if [[ -n $dry_run ]]; then
            options+=("$VERBATIM--given=$name=\"\$$name\"")
        else
            read_counter "$name"
            options+=("--given=$name=$value")
        fi
    done

    if [[ -n $dry_run ]]; then
        printf '# %s%s\n' "${part:+$part/}$stage" "$remark"
        "${engine}_show" "$program" "$mark" "${options[@]}"
        return
    fi
    local counters='' started=${EPOCHREALTIME:-$SECONDS.000000}
    if ((step_number <= ${#finished[@]})); then
        counters=${finished[step_number - 1]}
        started=''
    else
        show_loop "$stage"
        "${engine}_step" "$program" "$mark" "${options[@]}"
    fi
    keep_counters "$counters"
    last_mark=$mark
    show_step "$stage" "$counters" "$started"
}

when() {
    local name=$1 value remark=$remark
    shift
    if [[ -n $dry_run ]]; then
        remark="$remark; only if \$$name > 0"
        "$@"
    elif [[ -z $is_answered ]]; then
        read_counter "$name"
        if ((value > 0)); then "$@"; fi
    fi
}

within() {
    local part=$1
    shift
    "$@"
}

repeat() {
    local value=1 remark="$remark; repeats while \$running > 0" loop_start=$((step_number + 1))
    while ((value > 0)); do
        "$@"
        [[ -z $dry_run && -z $is_answered ]] || return 0
        read_counter running
    done
}

# Sets `value`. A counter that is missing must never pass for zero, which would mean "converged".
read_counter() {
    local variable=counter_$1
    value=${!variable:-}
    [[ -n $value ]] || fail "step $step_number: the counter '$1' could not be read"
}

keep_counters() {
    local counter value
    unset counter_answered counter_running counter_broadcast
    for counter in $1; do
        printf -v "counter_${counter%%=*}" %s "${counter#*=}"
    done
    # Every reducer reports this one, so it shows that the counters arrived at all.
    read_counter answered
    ((value == 0)) || is_answered=1
}

# Sets `value` to one of the step's `counters`, and fails unless it is above zero.
is_counted() {
    local all=" $counters "
    [[ $all == *" $1="* ]] || return
    value=${all#*" $1="}
    value=${value%% *}
    ((value > 0))
}

# Adds to the step's `counters`.
add_counter() {
    local before=" $counters " rest
    [[ $1 =~ ^[a-z_]+$ && $2 =~ ^[0-9]+$ ]] || fail "step $step_number: the counter '$1' has the unreadable value '$2'"
    if [[ $before == *" $1="* ]]; then
        rest=${before#*" $1="}
        before="${before%%" $1="*} $1=$((${rest%% *} + $2)) ${rest#* }"
        before=${before# }
        counters=${before% }
    else
        counters="${counters:+$counters }$1=$2"
    fi
}

# Adds the counters from a file of the lines that tasks report.
add_reported_counters() {
    local line
    while IFS= read -r line; do
        line=${line#*,}
        add_counter "${line%,*}" "${line#*,}"
    done <"$1"
}

# Takes a work folder's journal, which has a line of counters for each finished step.
read_journal() {
    local line
    finished=()
    while IFS= read -r line; do
        finished+=("$line")
    done <"$1"
}

# checksum FILE [TEXT] prints one checksum of both.
checksum() {
    printf %s "${2:-}" | "$bin/mrgraph" internal checksum -- "$1"
}

say_work_is_damaged() {
    [[ -n $quiet ]] || say "mrgraph: the steps that an earlier run kept in $work_dir are damaged, so they are done again"
}
