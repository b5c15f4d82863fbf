# The Hadoop engine: each step is one Streaming job.

source "$scripts/lib/hadoop-client.sh"
source "$scripts/lib/hadoop-input.sh"
source "$scripts/lib/hadoop-log.sh"

# What the JVM takes of a container, and of that, its heap.
JVM_MB=768
HEAP_MB=512

# On the cluster: this run's own folder, the job's folder in --work-dir, and the latest step's output.
run_folder='' cluster_steps='' latest=''
# Outputs that no step needs any more. They go a few at a time, since each call starts a JVM.
spent=()
is_job_running='' lock_file='' journal=''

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

refuse_existing_output() {
    if fs -test -e "$output"; then
        fail "$output exists already; on Hadoop, -o must name a new folder"
    fi
}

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

# Tasks leave their errors, and the records that they skipped, in their output.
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
        say "mrgraph: skipped ${line#"${tab}note$tab"}"
    done
    value=" $counters "
    value=${value#* skipped=}
    say "mrgraph: bad records skipped: ${value%% *}"
}

hadoop_deliver() {
    # Those notes open the first part, if the step that read the input was also the last.
    local notes=0 result=$scratch/result
    ((step_number > 1)) || notes=${counter_notes:-0}
    if [[ -z $output ]]; then
        fs_or_fail "cannot fetch the result" -get "$latest" "$result"
        drop_lines "$notes" "$result/part-00000"
        LC_ALL=C merge_parts "$result"/part-*
        return
    fi

    local ready=$latest parent=${output%/*}
    [[ $output != */* || $parent == *: || $parent == *:/ || -z $parent ]] || fs_or_fail "cannot write $output" -mkdir -p "$parent"
    refuse_existing_output
    if [[ -z $work_dir ]] && ((notes == 0)) && fs -mv "$ready" "$output"; then
        return
    fi
    # The step must stay as it is, or lies on another file system: copy, and then rename.
    ready=${output%/}.${scratch##*/}.partial
    spent+=("$ready")
    fs_or_fail "cannot write $output" -cp "$latest" "$ready"
    if ((notes > 0)); then
        fs_or_fail "cannot fetch the result" -get "$ready/part-00000" "$result"
        drop_lines "$notes" "$result"
        fs_or_fail "cannot write $output" -put -f "$result" "$ready/part-00000"
    fi
    fs_or_fail "cannot write $output" -mv "$ready" "$output"
}

drop_lines() {
    (($1 == 0)) || { tail -n "+$(($1 + 1))" "$2" >"$scratch/rest" && mv -f "$scratch/rest" "$2"; } || exit 1
}

merge_parts() {
    if (($# > 1)); then
        await sort -m -T "$scratch" -o "$scratch/merged" "$@" || fail "cannot merge the parts of the result"
        set -- "$scratch/merged"
    fi
    print_file "$1"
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
