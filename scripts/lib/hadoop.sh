# The Hadoop engine: each step is one Streaming job.

source "$scripts/lib/hadoop-client.sh"
source "$scripts/lib/hadoop-input.sh"
source "$scripts/lib/hadoop-log.sh"
source "$scripts/lib/hadoop-output.sh"
source "$scripts/lib/hadoop-resume.sh"

# What the JVM takes of a container, and of that, its heap.
JVM_MB=768
HEAP_MB=512

# On the cluster: this run's own folder, the job's folder in --work-dir, and the latest step's output.
run_folder='' cluster_steps='' latest=''
# Outputs that no step needs any more. They go a few at a time, since each call starts a JVM.
spent=()
is_job_running=''

hadoop_open() {
    find_hadoop
    if [[ -n $output ]]; then
        refuse_unless_plain "$output" -o
        refuse_existing_output
    fi
    gather_input
    run_folder=${MRGRAPH_HADOOP_SCRATCH:-/tmp}/${scratch##*/}-steps
    [[ -z $work_dir ]] || hadoop_resume
    fs_or_fail "cannot make $run_folder" -D fs.permissions.umask-mode=077 -mkdir -p "$run_folder"
    ((${#finished[@]} > 0)) || upload_input "$run_folder/input"
}

# Sets `arguments` to all but the job's input and output. The user's settings may change the
# sizes, but not what the records depend on.
hadoop_arguments() {
    local program=$1 single=$2 shipped words setting defaults required
    shift 2
    words="$* --relay"
    shipped=ship/$program-map,ship/$program-reduce
    defaults=("mapreduce.job.name=mrgraph $job step $step_number" mapreduce.task.io.sort.mb=100 stream.jobconf.truncate.limit=20000)
    for setting in map reduce; do
        defaults+=("mapreduce.$setting.memory.mb=$((task_mb + JVM_MB))" "mapreduce.$setting.java.opts=-Xmx${HEAP_MB}m")
        [[ -z $threads ]] || defaults+=("mapreduce.$setting.cpu.vcores=$threads")
    done
    required=(stream.num.map.output.key.fields=2 "mapreduce.partition.keypartitioner.options=-k1,1"
        stream.reduce.output=keyonlytext stream.non.zero.exit.is.failure=true
        mapreduce.output.fileoutputformat.compress=false)
    [[ -z $single$reducers ]] || required+=("mapreduce.job.reduces=${single:-$reducers}")
    local mapper="$program-map $words"
    if ((step_number == 1)); then
        shipped=$shipped,ship/forms
        mapper="$mapper --forms=forms"
        ((smallest_split <= 1)) || required+=("mapreduce.input.fileinputformat.split.minsize=$smallest_split")
    fi
    arguments=()
    for setting in "${defaults[@]}" ${settings[@]+"${settings[@]}"} "${required[@]}"; do
        arguments+=(-D "$setting")
    done
    arguments+=(-files "$shipped" -partitioner org.apache.hadoop.mapred.lib.KeyFieldBasedPartitioner
        -mapper "$mapper" -reducer "$program-reduce $words")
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
}

hadoop_step() {
    local arguments path previous=$latest next=$run_folder/step-$step_number status=0
    [[ -z $work_dir ]] || next=$run_folder-step-$step_number
    hadoop_arguments "$@"
    if ((step_number == 1)); then
        for path in "${cluster_inputs[@]}"; do
            arguments+=(-input "$path")
        done
    else
        arguments+=(-input "$previous")
    fi

    # In local mode the tasks run where the client does, so each job starts in an empty folder.
    rm -rf -- "$scratch/job"
    mkdir -p "$scratch/job/ship"
    cp "$bin/$1-map" "$bin/$1-reduce" "$scratch/staged/forms" "$scratch/job/ship/" || exit 1
    is_job_running=$next
    (cd "$scratch/job" && run_client "${streaming[@]}" "${arguments[@]}" -output "$next") >"$scratch/job.log" 2>&1 &
    wait "$!" 2>/dev/null || status=$?
    spent+=("$next")
    is_job_running=''
    ((status == 0)) || fail "step $step_number: the Hadoop job failed: $(failure_in_log "$scratch/job.log")"
    counters_in_log "$scratch/job.log"
    [[ " $counters " == *" answered="* || " $counters " == *" errors="* ]] ||
        fail "step $step_number: the job's counters could not be read from the client's log; YARN needs a history server for them"
    relay_messages "$next"

    unset "spent[${#spent[@]}-1]"
    latest=$next
    [[ -z $work_dir ]] || hadoop_write_journal
    ((step_number == 1)) || spent+=("$previous")
    ((${#spent[@]} < 4)) || remove_spent
}

remove_spent() {
    ((${#spent[@]} == 0)) || fs -rm -r -f -skipTrash "${spent[@]}" || :
    spent=()
}

# Tasks leave their errors, their warnings and the records that they skipped, in their output.
relay_messages() {
    local line tab=$'\t' value
    if [[ " $counters " == *" errors="* ]]; then
        line=$(fs_cat "$1/part-*" | LC_ALL=C grep -a -m 1 "^${tab}error-") || :
        [[ -n $line ]] || fail "step $step_number: a task failed, and its message could not be read"
        line=${line#"$tab"*"$tab"}
        fail "${line#*"$tab"}" "${line%%"$tab"*}"
    fi
    [[ " $counters " == *" notes="* ]] || return 0
    value=" $counters "
    value=${value#* notes=}
    { fs_cat "$1/part-00000" || :; } | head -n "${value%% *}" | while IFS= read -r line; do
        say "mrgraph: ${line#"${tab}note$tab"}"
    done
    [[ " $counters " == *" skipped="[1-9]* ]] || return 0
    value=" $counters "
    value=${value#* skipped=}
    say "mrgraph: bad records skipped: ${value%% *}"
}

hadoop_close() {
    local id
    if [[ -n $is_job_running ]]; then
        # A cluster goes on with a job whose client has gone.
        id=$(job_id_in_log "$scratch/job.log")
        [[ -z $id || $id == job_local* ]] || (run_client "$hadoop" job -kill "$id") >/dev/null 2>&1
        spent+=("$is_job_running")
    fi
    [[ -z $run_folder ]] || spent+=("$run_folder")
    remove_spent
    [[ -z $lock_file ]] || rm -f -- "$lock_file"
}
