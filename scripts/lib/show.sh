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
    [[ -z $quiet ]] || return 0
    local now=${EPOCHREALTIME:-$SECONDS.000000} took='kept from an earlier run' micros sentence advice
    if [[ -n $3 ]]; then
        micros=$((10#${now/[.,]/} - 10#${3/[.,]/}))
        printf -v took '%d.%02d s' $((micros / 1000000)) $((micros / 10000 % 100))
    fi
    describe_step "$1" "$2"
    say "step $step_number: $sentence${shows_counters:+ [$1: $2]} ($took)"
    [[ -z $advice || -n $is_advised ]] || say "mrgraph: $advice"
    is_advised=$is_advised$advice
}

# show_notes COUNTERS
show_notes() {
    if [[ " $1" == *" figure="* || " $1" == *" dropped="* ]] || { has forecast && [[ $step_number == 1 && -z $is_answered ]]; }; then
        "$bin/mrgraph" internal note "$1" -- "${job_call[@]}" || exit
    fi
    [[ -z $quiet ]] || return 0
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
