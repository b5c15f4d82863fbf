# --work-dir on Hadoop: a journal of finished steps, kept beside their outputs.

lock_file='' journal=''

# Each run names its outputs after itself, so the job of a killed run cannot spoil a later one's.
hadoop_resume() {
    local name
    refuse_unless_plain "$work_dir" --work-dir
    [[ $work_dir != *,* ]] || fail "Hadoop cannot take the --work-dir '$work_dir': it holds a comma" 2
    work_dir=$(anchored "$work_dir") || exit
    name=$("$bin/mrgraph" internal fingerprint --listing "$scratch/staged/listing" -- "${job_call[@]}") || exit
    cluster_steps=$work_dir/mrgraph-$job-$name
    lock "${scratch%/*}/mrgraph-$name.lock"
    lock_file=${scratch%/*}/mrgraph-$name.lock
    run_folder=$cluster_steps/${scratch##*/}
    if exists "$cluster_steps/journal-*" "cannot read $work_dir"; then
        with_files "$cluster_steps/journal-*" sort -n >"$scratch/journals"
        # Each journal is one line: its length, its last output, then the counters of each step.
        tail -n 1 "$scratch/journals" | tr '|' '\n' >"$scratch/journal"
        read_journal "$scratch/journal"
        latest=$cluster_steps/${finished[1]:-}
        finished=("${finished[@]:2}")
        exists "$latest/part-00000" "cannot read $work_dir" || finished=()
    fi
    journal=$(IFS='|' && printf %s "${finished[*]:-}")
}

hadoop_write_journal() {
    journal=${journal:+$journal|}$counters
    printf '%s\n' "$step_number|${latest##*/}|$journal" >"$scratch/journal"
    fs_or_fail "cannot write to $work_dir" -put journal "$cluster_steps/journal-$step_number-${scratch##*/}"
    spent+=("$cluster_steps/journal-$((step_number - 1))-*")
}
