# --work-dir on Hadoop: a journal of finished steps, kept beside their outputs.

lock_file='' journal=''

# Each run names its outputs after itself, so the job of a killed run cannot spoil a later one's.
hadoop_resume() {
    local name
    refuse_unless_plain "$work_dir" --work-dir
    [[ $work_dir != *,* ]] || fail "Hadoop cannot take the --work-dir '$work_dir': it holds a comma" 2
    if [[ $work_dir != /* && $work_dir != *:/* ]] && fs -df && grep -q '^file:' "$scratch/fs.out"; then
        # Jobs start in a folder of their own.
        work_dir=$PWD/$work_dir
    fi
    name=$("$bin/mrgraph" internal fingerprint --listing "$scratch/staged/listing" -- "${job_call[@]}") || exit
    cluster_steps=$work_dir/mrgraph-$job-$name
    lock "${scratch%/*}/mrgraph-$name.lock"
    lock_file=${scratch%/*}/mrgraph-$name.lock
    run_folder=$cluster_steps/${scratch##*/}
    if fs -cat "$cluster_steps/journal-*"; then
        # Each journal is one line: its length, its last output, then the counters of each step.
        sort -n "$scratch/fs.out" | tail -n 1 | tr '|' '\n' >"$scratch/journal"
        read_journal "$scratch/journal"
        latest=$cluster_steps/${finished[1]:-}
        finished=("${finished[@]:2}")
        fs -test -e "$latest/_SUCCESS" || finished=()
    fi
    journal=$(IFS='|' && printf %s "${finished[*]:-}")
}

hadoop_write_journal() {
    journal=${journal:+$journal|}$counters
    printf '%s\n' "$step_number|${latest##*/}|$journal" >"$scratch/journal"
    fs_or_fail "cannot write to $work_dir" -put "$scratch/journal" "$cluster_steps/journal-$step_number-${scratch##*/}"
    spent+=("$cluster_steps/journal-$((step_number - 1))-*")
}
