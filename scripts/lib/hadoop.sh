# The Hadoop engine: each step is one Streaming job.

source "$scripts/lib/hadoop-client.sh"
source "$scripts/lib/hadoop-log.sh"
source "$scripts/lib/hadoop-job.sh"
source "$scripts/lib/hadoop-check.sh"
source "$scripts/lib/cluster-output.sh"
source "$scripts/lib/cluster-resume.sh"

# On the cluster: this run's own folder, the job's folder in --work-dir, and the latest step's output.
run_folder='' cluster_steps='' latest=''
# Outputs that no step needs any more. They go a few at a time, since each call starts a JVM.
spent=()

hadoop_open() {
    local folder=${MRGRAPH_HADOOP_SCRATCH:-/tmp}
    find_hadoop
    [[ -z $output ]] || check_output
    stage_input
    if [[ -n $work_dir ]]; then
        hadoop_resume
    else
        folder=$(anchored "$folder") || exit
        run_folder=$folder/${scratch##*/}-steps
    fi
    upload_input
    check_compressed_input
}

stage_input() {
    local sizes
    sizes=$(run_client "$bin/mrgraph" internal stage --folder "$scratch/staged" --hadoop "$hadoop" \
        "${streaming[@]/#/--streaming=}" -- "${job_call[@]}") || exit
    smallest_split=${sizes% *} input_bytes=${sizes#* }
}

# The first job reads this folder, even if it is empty, and the files that stay in place.
upload_input() {
    local first=$run_folder/input
    if [[ ${#finished[@]} == 0 && -e $scratch/staged/input/mrgraph-input-000000 ]]; then first=$run_folder; fi
    fs_or_fail "cannot make $run_folder" -D fs.permissions.umask-mode=077 -mkdir -p "$first"
    [[ $first != "$run_folder" ]] || fs_or_fail "cannot copy the input to $run_folder" -put staged/input "$run_folder/input"
    rm -rf -- "$scratch/staged/input"
    ((${#finished[@]} > 0)) || latest=$run_folder/input
}

hadoop_show() {
    local arguments word from="$VERBATIM\"\$previous\"" shown=()
    hadoop_arguments "$@"
    ((step_number > 1)) || from="$VERBATIM\"\$input\""
    for word in "${arguments[@]}"; do
        # Such a command is percent-encoded, so only its variables mean anything to a shell.
        if [[ $word == *"$VERBATIM"* ]]; then
            word=${word//\"/}
            word=$VERBATIM\"${word//$VERBATIM/}\"
        fi
        shown+=("$word")
    done
    show_command hadoop jar "$VERBATIM\"\$HADOOP_STREAMING_JAR\"" "${shown[@]}" -input "$from" -output "$VERBATIM\"\$next\""
    [[ $2 != by-key ]] || echo "# if that wrote several parts, they are merged by their first field"
}

hadoop_step() {
    local previous=$latest next=$run_folder/step-$step_number
    if [[ -n $work_dir ]]; then
        next=$run_folder-step-$step_number
    elif [[ -n $2 && -n $result_folder ]]; then
        next=$result_folder/step-$step_number
    fi
    ((step_number == 1)) || smallest_split=1 input_bytes=${counter_bytes:-0}
    ((${counter_broadcast:-0} == 0)) || fetch_side_file
    run_job "$previous" "$next" "$@"
    latest=$next
    [[ -z $work_dir ]] || hadoop_write_journal
    spent+=("$previous")
    ((${#spent[@]} < 4)) || remove_spent
}

# A reducer has asked that its first record go to every mapper. Only messages start with a tab.
fetch_side_file() {
    local file
    printf -v file '%s/part-%05d' "$latest" $((${counter_broadcast:-0} - 1))
    LC_ALL=C with_files "$file" grep -a -m 1 -v $'^\t' >"$scratch/staged/side-file" || fail "cannot read $file"
}

remove_spent() {
    ((${#spent[@]} == 0)) || fs -rm -r -f -skipTrash "${spent[@]}" || :
    spent=()
}

hadoop_close() {
    local folder
    [[ -z $lock_file ]] || rm -f -- "$lock_file"
    if [[ -n $running_into ]]; then
        stop_job "$run_folder${result_folder:+ and $result_folder}" || return
        spent+=("$running_into")
    fi
    [[ -z $undelivered ]] || say "mrgraph: the finished result is kept in $undelivered"
    for folder in "$run_folder" "$result_folder"; do
        [[ -z $folder || $undelivered == "$folder"/* ]] || spent+=("$folder")
    done
    remove_spent
}
