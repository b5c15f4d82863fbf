# --work-dir on a cluster: a journal of finished steps, kept beside their outputs.

lock_file='' journal=''

# Each run names its outputs after itself, so the job of a killed run cannot spoil a later one's.
cluster_resume() {
    local name
    refuse_unless_plain "$work_dir" --work-dir
    [[ $work_dir != *,* ]] || fail "$engine_title cannot take the --work-dir '$work_dir': it holds a comma" 2
    work_dir=$(anchored "$work_dir") || exit
    name=$("$bin/mrgraph" internal fingerprint ${id_list[@]+"${id_list[@]}"} --listing "$scratch/staged/listing" -- "${job_call[@]}") || exit
    cluster_steps=$work_dir/mrgraph-$job-$name
    lock "${scratch%/*}/mrgraph-$name.lock"
    lock_file=${scratch%/*}/mrgraph-$name.lock
    run_folder=$cluster_steps/${scratch##*/}
    if exists "$cluster_steps/journal-*" "cannot read $work_dir"; then
        # The file system's own checksums may refuse a damaged journal.
        (with_files "$cluster_steps/journal-*" sort -n >"$scratch/journals") 2>/dev/null || : >"$scratch/journals"
        if ! take_cluster_journal "$(tail -n 1 "$scratch/journals")"; then
            say_work_is_damaged
            finished=()
            fs -rm -f -skipTrash "$cluster_steps/journal-*" || :
        fi
    fi
    journal=$(IFS='|' && printf %s "${finished[*]:-}")
}

# A journal is one line: its length, its last output, the counters of each step, and a checksum.
take_cluster_journal() {
    local line=${1%|*}
    [[ $1 =~ ^[0-9]+\|[A-Za-z0-9.-]+\|.+\|[0-9a-f]+$ ]] || return
    printf '%s\n' "$line" | tr '|' '\n' >"$scratch/journal"
    read_journal "$scratch/journal"
    latest=$cluster_steps/${finished[1]}
    finished=("${finished[@]:2}")
    [[ $(journal_checksum "$line") == "${1##*|}" ]]
}

# It covers the line, and the names and sizes of the last output's parts. Their bytes have the
# checksums of the file system.
journal_checksum() {
    fs -stat 'part %n %b' "$latest$parts/part-*" || return
    grep '^part ' "$scratch/fs.out" | LC_ALL=C sort >"$scratch/parts"
    checksum "$scratch/parts" "$1"
}

write_cluster_journal() {
    journal=${journal:+$journal|}$counters
    local line="$step_number|${latest##*/}|$journal" sum
    sum=$(journal_checksum "$line") || fail "cannot read $work_dir: $(fs_cause)"
    printf '%s\n' "$line|$sum" >"$scratch/journal"
    fs_or_fail "cannot write to $work_dir" -put journal "$cluster_steps/journal-$step_number-${scratch##*/}"
    spent+=("$cluster_steps/journal-$((step_number - 1))-*")
}
