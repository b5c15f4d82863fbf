# Delivers the last job's parts: to standard output, or as the folder that -o names.

# A hidden folder beside -o. What is written there needs only a rename, and has the group and the
# permissions that the site gives files in that place.
result_folder=''
# The finished result, for as long as it has not reached the user.
undelivered=''

# Finds out now, and not after the last step, whether the result can be put in place.
check_output() {
    while [[ $output == ?*/ ]]; do output=${output%/}; done
    refuse_unless_plain "$output" -o
    output=$(anchored "$output") || exit
    refuse_existing_output
    local folder=.${scratch##*/}
    [[ $output != */* ]] || folder=${output%/*}/$folder
    fs_or_fail "cannot write $output" -mkdir -p "$folder"
    result_folder=$folder
}

refuse_existing_output() {
    if exists "$output" "cannot write $output"; then
        fail "$output exists already; on $engine_title, -o must name a new folder"
    fi
}

cluster_deliver() {
    # On Hadoop, messages open the first part, if the step that read the input was also the last.
    local notes=0 order=rows
    ((step_number > 1)) || notes=${counter_notes:-0}
    [[ $last_mark != by-key ]] || order=keys
    undelivered=$latest
    if [[ -z $output ]]; then print_result; else place_result; fi
    undelivered=''
}

# The client merges a small result in memory. A larger one is merged on the cluster.
print_result() {
    local room=$budget merge=()
    ((room >= 16 << 20)) || room=$((16 << 20))
    ((room <= 256 << 20)) || room=$((256 << 20))
    if ((${counter_bytes:-0} > room && ${counter_parts:-0} > 1)); then
        merge_parts "$run_folder"
    elif ((${counter_parts:-0} > 1)); then
        merge=("--merge=$order")
    fi
    with_files "$latest$parts/part-*" "$bin/mrgraph" internal result "--bytes=${counter_bytes:-0}" "--notes=$notes" \
        ${merge[@]+"${merge[@]}"} -- "${job_call[@]}" || exit
}

# merge_parts FOLDER runs one more job, whose single reducer only puts the finished rows in order.
merge_parts() {
    local counters='' started=${EPOCHREALTIME:-$SECONDS.000000} merged=$1/merged
    step_number=$((step_number + 1))
    "${engine}_job" "$latest" "$merged" "$job" single "${task_options[@]}" "--merge=$order" "--notes=$notes"
    keep_counters "$counters"
    show_step merge "$counters" "$started"
    [[ -n $work_dir ]] || spent+=("$latest")
    latest=$merged undelivered=$merged notes=0
}

place_result() {
    if [[ $order == keys ]] && { ((${counter_parts:-0} > 1)) || exists "$latest/part-00001" "cannot read $latest"; }; then
        merge_parts "$result_folder"
    fi
    local ready=$latest$parts failure="cannot write $output"
    if [[ $ready != "$result_folder"/* ]]; then
        # The step must stay in the work folder.
        ready=$result_folder/copy
        fs_or_fail "$failure" -cp "$latest$parts" "$ready"
    fi
    ((notes == 0)) || drop_notes
    refuse_existing_output
    fs_or_fail "$failure" -mv "$ready" "$output"
    undelivered=$output parts=''
    # On an object store a rename copies one file after another, so this mark must come after it.
    fs_or_fail "$failure/_SUCCESS" -touchz "$output/_SUCCESS"
}

drop_notes() {
    with_files "$ready/part-00000" put_rows "$result_folder/rows" ||
        fail "$failure: $("$bin/mrgraph" internal cause <"$scratch/put.log")"
    fs_or_fail "$failure" -rm -skipTrash "$ready/part-00000"
    fs_or_fail "$failure" -mv "$result_folder/rows" "$ready/part-00000"
}

put_rows() {
    tail -n "+$((notes + 1))" | ("${engine}_fs" -put - "$1") >/dev/null 2>"$scratch/put.log"
}
