# What Hadoop and Spark share: each step reads the folder of parts that the one before it wrote.
#
# Besides the usual words, such an engine supplies:
#
#   ENGINE_fs WORD...                            become `hadoop fs`, in the scratch folder
#   ENGINE_fetch PATTERN                         become a process that sends the files to the pipe
#   ENGINE_guard                                 take note of the run's folders, as far as they are named
#   ENGINE_stage                                 fill the folder `staged`, and set `input_bytes`
#   ENGINE_job FROM TO PROGRAM MARK OPTION...    run a step, and add to its `counters`
#   ENGINE_stop FOLDERS                          stop the job that may be running, or fail

source "$scripts/lib/cluster-files.sh"
source "$scripts/lib/cluster-output.sh"
source "$scripts/lib/cluster-resume.sh"

engine_title='' java_locale=''
# On the cluster: this run's own folder, the job's folder in --work-dir, and the latest step's output.
run_folder='' cluster_steps='' latest=''
# The subfolder of a step's output that has the parts, if they are in one.
parts=''
# The size of the next job's input.
input_bytes=0
# The output folder of a job that may be running.
running_into=''
# Outputs that no step needs any more. They go a few at a time, since a call may start a JVM.
spent=()

# In any other locale, Java turns the non-ASCII letters of its arguments into '?'.
find_java_locale() {
    java_locale=$(locale -a 2>/dev/null | grep -i -E '^(C|en_US)\.utf-?8$' | head -n 1) || :
}

# cluster_open SCRATCH
cluster_open() {
    local folder
    [[ -z $output ]] || check_output
    "${engine}_guard"
    "${engine}_stage"
    if [[ -n $work_dir ]]; then
        cluster_resume
    else
        folder=$(anchored "$1") || exit
        run_folder=$folder/${scratch##*/}-steps
    fi
    "${engine}_guard"
    upload_input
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

# choose_reducers MOST_BYTES MOST_REDUCERS sets `chosen`. A reducer gets half its budget of input.
choose_reducers() {
    local share=$((budget / 2))
    ((share >= 256 << 10)) || share=$((256 << 10))
    ((share <= $1)) || share=$1
    chosen=$((input_bytes / share + 1))
    ((chosen <= $2)) || chosen=$2
    # Keys are hashed in base 31, so some reducers would stay idle.
    ((chosen % 31 != 0)) || chosen=$((chosen + 1))
}

cluster_step() {
    local previous=$latest next=$run_folder/step-$step_number
    if [[ -n $work_dir ]]; then
        next=$run_folder-step-$step_number
    elif [[ -n $2 && -n $result_folder ]]; then
        next=$result_folder/step-$step_number
    fi
    ((step_number == 1)) || input_bytes=${counter_bytes:-0}
    "${engine}_job" "$previous" "$next" "$@"
    latest=$next
    [[ -z $work_dir ]] || write_cluster_journal
    spent+=("$previous")
    ((${#spent[@]} < 4)) || remove_spent
}

# Shows the notes that a job's tasks left as records, which are in the file `messages`.
show_notes() {
    local line value
    while IFS= read -r line; do
        say "mrgraph: ${line#$'\t'note$'\t'}"
    done <"$scratch/messages"
    if is_counted skipped; then say "mrgraph: bad records skipped: $value"; fi
}

remove_spent() {
    ((${#spent[@]} == 0)) || fs -rm -r -f -skipTrash "${spent[@]}" || :
    spent=()
}

cluster_close() {
    local folder
    [[ -z $lock_file ]] || rm -f -- "$lock_file"
    if [[ -n $running_into ]]; then
        "${engine}_stop" "$run_folder${result_folder:+ and $result_folder}" || return
        spent+=("$running_into")
    fi
    [[ -z $undelivered ]] || say "mrgraph: the finished result is kept in $undelivered$parts"
    for folder in "$run_folder" "$result_folder"; do
        [[ -z $folder || $undelivered == "$folder"/* ]] || spent+=("$folder")
    done
    remove_spent
}
