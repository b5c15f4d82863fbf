# What the user sees of the steps: progress on stderr, and commands for --dry-run.

# Marks a word of a shown command that is shell syntax already.
VERBATIM=$'\001'
# A loop of unknown length that gets this far is likely to go much further.
MANY_STEPS=40
is_bar_drawn='' is_advised=''

say() {
    [[ -z $is_bar_drawn ]] || printf '\r\033[K' >&2 || :
    is_bar_drawn=''
    printf '%s\n' "$1" >&2 2>/dev/null || :
}

# Prints the words as a command for a shell.
show_command() {
    local word line='' quote="'\\''"
    for word in "$@"; do
        case $word in
            "$VERBATIM"*) word=${word#"$VERBATIM"} ;;
            '' | *[!A-Za-z0-9_./=,:+@%-]*) word=\'${word//\'/$quote}\' ;;
        esac
        line="${line:+$line }$word"
    done
    printf '%s\n' "$line"
}

# show_step STAGE COUNTERS START. Without a start, an earlier run did the step.
show_step() {
    # What the mappers of a cluster dropped may be an error, which must be found even in silence.
    [[ -z $quiet || " $2" == *" dropped="* ]] || return 0
    local now=${EPOCHREALTIME:-$SECONDS.000000} lines
    local facts=("--number=$step_number" "--stage=$1" "--counters=$2" "--loop-start=${loop_start:-0}")
    [[ -z $3 ]] || facts+=("--microseconds=$((10#${now/[.,]/} > 10#${3/[.,]/} ? 10#${now/[.,]/} - 10#${3/[.,]/} : 0))")
    [[ -z $is_advised ]] || facts+=(--is-advised)
    lines=$("$bin/mrgraph" internal describe "${facts[@]}" -- "${job_call[@]}") || exit
    [[ -n $lines ]] || return 0
    say "$lines"
    [[ " $2" != *" wanted="* ]] || is_advised=1
    if [[ $step_number == $((${loop_start:--MANY_STEPS} + MANY_STEPS)) && ${counter_limit:-0} == 0 ]]; then
        say "mrgraph: this graph may take very many steps in rounds; with a --memory that holds its nodes, one step does all the work"
    fi
}

# On a terminal, a bar under the steps of a loop. Where their number is unknown, it bounces.
show_loop() {
    [[ -z $quiet && -n ${loop_start:-} && -t 2 ]] || return 0
    local turn=$((step_number - loop_start)) full='##############################' bar last=''
    if [[ $1 == superstep ]] && ((${counter_limit:-0} > 0)); then
        bar=${full:0:$((30 * turn / counter_limit))}
        last="; the supersteps end by step $((loop_start + counter_limit - 1))"
    else
        printf -v bar '%*s' $((3 + (turn % 54 < 27 ? turn % 54 : 54 - turn % 54))) '###'
    fi
    printf '[%-30s] now at step %d%s' "$bar" "$step_number" "$last" >&2 || :
    is_bar_drawn=1
}
