# Puts a step and its counters into the user's words.

# describe_step STAGE COUNTERS. Sets `sentence`, and `advice` if more memory would be faster.
describe_step() {
    local counted=" $2 " value
    sentence='' advice=''
    case $1 in
        read) describe_reading ;;
        whole) add_clause "one task took the whole graph" && count_of nodes node && sentence="$sentence, of $value" ;;
        superstep) describe_superstep ;;
        number) count_of nodes node && add_clause "numbered $value" ;;
        route) add_clause "sorted the ids into partitions" ;;
        translate) add_clause "put the numbers on the edges" ;;
        link) add_clause "sent each edge to its partition" ;;
        label) add_clause "put the ids back on the labels" ;;
        paths) add_clause "traced the paths" ;;
        rows | pairs | merge) add_clause "put the rows in order" ;;
        top) add_clause "ranked the rows" ;;
        histogram | sum | total) add_clause "added up the counts" ;;
        costars) add_clause "paired the actors of each movie" ;;
        join) add_clause "joined the edges into paths of two hops" ;;
        gather) add_clause "gathered each node's paths" ;;
        orient) add_clause "listed each node's neighbours" ;;
        propose) add_clause "listed the possible triangles" ;;
        close) add_clause "found the triangles" ;;
        overlap) add_clause "compared the neighbours' lists" ;;
    esac || :
    describe_plan
    if [[ $1 != superstep ]] && is_counted round; then
        add_clause "stopped after round $value"
        describe_change with
    fi
    local unit=superstep
    ! look_up searches || unit=search
    if is_counted resumed; then add_clause "went on from $unit $value of an earlier run"; fi
    if is_counted damaged; then add_clause "the progress that an earlier run saved was damaged, so that work was done again"; fi
    sentence=${sentence:-done}
}

add_clause() {
    sentence=${sentence:+$sentence; }$1
}

# Sets `value` to one of the step's counters, and fails if it is missing.
look_up() {
    [[ $counted == *" $1="* ]] || return
    value=${counted#*" $1="}
    value=${value%% *}
}

is_counted() {
    look_up "$1" && ((value > 0))
}

# count_of COUNTER NOUN sets `value` to words such as "1,200 edges".
count_of() {
    local rest='' noun=$2
    look_up "$1" || return
    ((value == 1)) || noun=${noun}s
    while ((${#value} > 3)); do
        rest=,${value:${#value}-3}$rest
        value=${value:0:${#value}-3}
    done
    value="$value$rest $noun"
}

describe_reading() {
    count_of read edge || count_of lines line || value=nothing
    add_clause "read $value"
    if count_of nodes node; then
        sentence="$sentence and $value"
    elif count_of estimate node; then
        sentence="$sentence and about $value"
    fi
}

describe_plan() {
    local plan why faster="plan 'disk', which runs in one task"
    for plan in memory disk rounds ''; do
        if is_counted "$plan"; then break; fi
    done
    case $plan in
        '') return ;;
        memory) why="it fits --memory $memory" ;;
        disk) why="only the nodes fit --memory $memory" faster="plan 'memory'" ;;
        rounds) why="the nodes do not fit --memory $memory" ;;
    esac
    if is_counted wanted; then
        if ((value > 10 << 20)); then
            value=$(((value >> 20) + 1))G
        elif ((value > 10 << 10)); then
            value=$(((value >> 10) + 1))M
        else
            value=${value}K
        fi
        advice="--memory $value would allow the faster $faster"
    elif [[ $plan == "$asked_plan" ]]; then
        why=''
    elif [[ $plan == memory && $asked_plan == disk ]]; then
        why="this job keeps no edges"
    elif [[ $plan == rounds && $engine == hadoop ]]; then
        why="the work is shared among tasks"
    elif [[ $plan == rounds ]] && ! look_up estimate; then
        why="one task does not hold the graph"
    fi
    add_clause "plan $plan${why:+, since $why}"
}

# describe_change WORD adds what the last finished round changed, if that is known.
describe_change() {
    is_counted round && look_up change || return 0
    printf -v sentence '%s, %s a change of %.2g' "$sentence" "$1" "${value}e-18"
    look_up tolerance || return 0
    printf -v sentence '%s against a tolerance of %.2g' "$sentence" "${value}e-18"
}

# A step learns how the round before it went, and then either runs the next one or stops.
describe_superstep() {
    if ((step_number == loop_start)); then
        add_clause "started the supersteps"
    elif ! is_counted running; then
        add_clause stopped
        if is_counted round; then sentence="$sentence after round $value"; else sentence="$sentence, with all supersteps done"; fi
        describe_change with
    elif look_up round; then
        add_clause "round $((value + 1))"
        describe_change after
    else
        add_clause "superstep $((step_number - loop_start + 1))"
    fi
    if is_counted awake && count_of awake node; then sentence="$sentence, with $value still active"; fi
}
