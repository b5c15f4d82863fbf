# --work-dir on one machine: the last finished step, and a journal that vouches for it.
#
# The journal has a line of counters for each finished step. Its last line is a checksum of those
# lines and of the last step's output. The tickets in that output have the checksums of the depot.

journal_lines=''

local_resume() {
    local input name
    mkdir -p -- "$work_dir" 2>/dev/null || fail "cannot make a folder in $work_dir"
    for input in "${inputs[@]}" "$nodes_file"; do
        if [[ $input == - ]]; then
            keep_standard_input
            break
        fi
    done
    name=$("$bin/mrgraph" internal fingerprint ${id_list[@]+"${id_list[@]}"} -- "${job_call[@]}") || exit
    step_folder=$work_dir/mrgraph-$job-$name
    mkdir -p -- "$step_folder" 2>/dev/null || fail "cannot make a folder in $work_dir"
    lock "$step_folder/lock"
    spill_folder=$step_folder/spill
    rm -rf -- "$spill_folder"
    mkdir -- "$spill_folder" || exit 1

    if [[ -e $step_folder/journal ]] && ! take_journal 2>/dev/null; then
        say_work_is_damaged
        finished=() journal_lines=''
        rm -rf -- "$step_folder"/{journal,step-*}
    fi
    ((${#finished[@]} > 0)) || rm -rf -- "$step_folder/depot" 2>/dev/null || :
    # A kill may have come between finishing a step and removing the one before.
    rm -f -- "$step_folder/step-$((${#finished[@]} - 1))"
}

# Sets `finished`, and fails unless every saved byte is as it was written.
take_journal() {
    local last sum
    read_journal "$step_folder/journal" && ((${#finished[@]} > 1)) || return
    last=$((${#finished[@]} - 1))
    sum=${finished[last]}
    unset "finished[last]"
    printf -v journal_lines '%s\n' "${finished[@]}"
    [[ $sum == "$(checksum "$step_folder/step-$last" "$journal_lines")" ]] &&
        printf '%s\0' "$step_folder"/depot/* |
        "$bin/mrgraph" internal sweep "--check=$step_folder/depot" -- "$step_folder/step-$last"
}

# Adds the step that has just ended to the journal.
local_keep_step() {
    local sum failure="cannot write to $step_folder"
    journal_lines=$journal_lines$counters$'\n'
    sum=$(checksum "$next" "$journal_lines") || exit
    printf '%s%s\n' "$journal_lines" "$sum" >"$step_folder/journal.new" || fail "$failure"
    mv -f -- "$step_folder/journal.new" "$step_folder/journal" || fail "$failure"
    rm -f -- "$step_folder/checkpoint-$step_number"
}

# It is read twice, once for its fingerprint. The copy has no name, so it cannot outlive the run.
keep_standard_input() {
    local copy=$work_dir/.${scratch##*/}.input
    [[ ! -t 0 ]] || say "mrgraph: waiting for input from the terminal; end it with Ctrl-D, or name a file"
    : 2>/dev/null >"$copy" || fail "cannot write to $work_dir"
    # shellcheck disable=SC2094 # it is written before it is read
    exec 20<&8 21>"$copy" 0<"$copy" 8<"$copy"
    rm -f -- "$copy"
    cat <&20 >&21 &
    wait "$!" || fail "cannot keep standard input for --work-dir"
    exec 20<&- 21>&-
}
