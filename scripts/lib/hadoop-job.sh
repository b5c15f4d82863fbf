# One Streaming job: its settings, running it, getting its counters, and stopping it.

# What the JVM takes of a container. The options keep its address space within the limit that YARN
# checks, which is 2.1 times the container by default.
JVM_MB=768
JVM_OPTIONS='-Xmx512m -XX:+IgnoreUnrecognizedVMOptions -XX:CompressedClassSpaceSize=64m -XX:ReservedCodeCacheSize=64m -XX:ActiveProcessorCount=1'

# The smallest split that the job's input allows.
smallest_split=1

# default_settings NAME sets `defaults` to those of any job.
default_settings() {
    local role
    defaults=("mapreduce.job.name=mrgraph ${scratch:+${scratch##*.} }$job $1" mapreduce.task.io.sort.mb=100
        stream.jobconf.truncate.limit=20000)
    for role in map reduce; do
        defaults+=("mapreduce.$role.memory.mb=$((task_mb + JVM_MB))" "mapreduce.$role.java.opts=$JVM_OPTIONS")
        [[ -z $threads ]] || defaults+=("mapreduce.$role.cpu.vcores=$threads")
    done
}

# hadoop_arguments PROGRAM MARK OPTION... sets `arguments` to all but the job's input and output.
# The user's settings may change the sizes, but not what the records depend on.
hadoop_arguments() {
    local program=$1 mark=$2 files words mapper setting defaults required chosen
    shift 2
    words="$* --relay"
    mapper="$program-map $words"
    files=ship/$program-map,ship/$program-reduce
    [[ -z $has_id_tables ]] || files=$files,ship/id-list
    choose_reducers $((256 << 20)) 999
    default_settings "step $step_number"
    [[ -n $dry_run ]] || defaults+=("mapreduce.job.reduces=$chosen")
    required=(stream.num.map.output.key.fields=2 "mapreduce.partition.keypartitioner.options=-k1,1"
        stream.reduce.output=keyonlytext stream.non.zero.exit.is.failure=true
        mapreduce.output.fileoutputformat.compress=false)
    # The driver writes _SUCCESS itself, once the result is in its place.
    [[ -n $dry_run ]] || required+=(mapreduce.fileoutputcommitter.marksuccessfuljobs=false)
    if [[ $mark == single ]]; then
        required+=(mapreduce.job.reduces=1)
    elif [[ -n $reducers ]]; then
        required+=("mapreduce.job.reduces=$reducers")
    fi
    ((smallest_split <= 1)) || required+=("mapreduce.input.fileinputformat.split.minsize=$smallest_split")
    if ((step_number == 1)); then
        files=$files,ship/forms
        mapper="$mapper --forms=forms"
    elif ((${counter_broadcast:-0} > 0)); then
        files=$files,ship/side-file
        mapper="$mapper --side-file=side-file"
    fi
    arguments=()
    for setting in "${defaults[@]}" ${settings[@]+"${settings[@]}"} "${required[@]}"; do
        arguments+=(-D "$setting")
    done
    arguments+=(-files "$files" -partitioner org.apache.hadoop.mapred.lib.KeyFieldBasedPartitioner
        -mapper "$mapper" -reducer "$program-reduce $words")
}

# submit FROM TO FILE... runs the job of `arguments`, with the files in the folder `ship`.
submit() {
    local file
    # In local mode the tasks run where the client does, so each job starts in an empty folder.
    rm -rf -- "$scratch/job"
    mkdir -p "$scratch/job/ship" && ln -s "${@:3}" "$scratch/job/ship/" || exit 1
    # In a wheel, a mapper or reducer is only a launcher, and the program must go in its place.
    for file in "${@:3}"; do
        if [[ $file == *-map || $file == *-reduce ]] && (($(head -c 100 "$file" 2>/dev/null | grep -c '^exec -a '))); then
            ln -sf "${file%/*}/mrgraph" "$scratch/job/ship/${file##*/}" || exit 1
        fi
    done
    running_into=$2
    (cd "$scratch/job" && MRGRAPH_COUNTERS_COPY=$scratch/job/counters \
        run_client "${streaming[@]}" "${arguments[@]}" -input "$1" -output "$2") </dev/null >"$scratch/job.log" 2>&1 &
    wait "$!" 2>/dev/null || return
    running_into=''
}

hadoop_job() {
    local from=$1 to=$2 arguments remedy
    shift 2
    ((step_number == 1)) || smallest_split=1
    # The messages must all be in the first split.
    [[ " $* " != *" --merge="* ]] || smallest_split=$((32 << 20))
    ((${counter_broadcast:-0} == 0)) || fetch_side_file
    hadoop_arguments "$@"
    ((step_number > 1)) || arguments=(-conf ../staged/files.xml "${arguments[@]}")
    if ! submit "$from" "$to" "${shipped:-$bin}/$1"-{map,reduce} "$scratch"/{staged/forms,staged/side-file,id-list}; then
        has_ended_in_log "$scratch/job.log" || ask_for_status
        remedy=$(remedy_in_log "$scratch/job.log")
        fail "step $step_number: the Hadoop job failed: $(failure_in_log "$scratch/job.log")${remedy:+$'\n'mrgraph: $remedy}"
    fi
    spent+=("$to")
    read_counters
    relay_messages "$to"
    unset "spent[${#spent[@]}-1]"
}

# A reducer has asked that its first record go to every mapper. Only messages start with a tab.
fetch_side_file() {
    local file
    printf -v file '%s/part-%05d' "$latest" $((${counter_broadcast:-0} - 1))
    LC_ALL=C with_files "$file" grep -a -m 1 -v $'^\t' >"$scratch/staged/side-file" || fail "cannot read $file"
}

# A site's logger may hide the counters. The local runner's tasks leave a copy, and YARN can be asked.
read_counters() {
    counters_in_log "$scratch/job.log"
    if [[ -z $counters && -e $scratch/job/counters ]]; then
        add_reported_counters "$scratch/job/counters"
    elif [[ -z $counters ]]; then
        : >"$scratch/job.status"
        ask_for_status
        counters_in_log "$scratch/job.status"
    fi
    [[ " $counters " == *" answered="* || " $counters " == *" errors="* ]] ||
        fail "step $step_number: the job's counters are not in the client's log, and 'hadoop job -status' did not give them; that needs a history server, and mrgraph's own name for the job"
}

# `hadoop job`, without the quarter of an hour that it would wait for a lost cluster.
job_client() {
    (run_client "$hadoop" job -D yarn.resourcemanager.connect.max-wait.ms=30000 -D ipc.client.connect.max.retries=3 \
        -D ipc.client.connect.max.retries.on.timeouts=2 ${user_options[@]+"${user_options[@]}"} "$@") </dev/null >"$scratch/job.out" 2>&1 &
    wait "$!" 2>/dev/null
}

# Sets `id`. If the log does not give it, this run's latest job is found by its name.
find_job() {
    id=$(job_id_in_log "$scratch/job.log")
    [[ -z $id && ! -e $scratch/job/counters ]] || return 0
    job_client -list all || :
    id=$(awk -v run="${scratch##*.}" '$1 ~ /^job_/ && $2 == "mrgraph" && $3 == run { print length($1), $1 }' "$scratch/job.out" |
        sort | tail -n 1)
    id=${id#* }
}

ask_for_status() {
    local id
    find_job
    [[ -n $id && $id != job_local* ]] || return 0
    job_client -status "$id" || :
    tee "$scratch/job.status" <"$scratch/job.out" >>"$scratch/job.log"
}

# A cluster goes on with a job whose client has gone. This fails if the job may still be running.
hadoop_stop() {
    local id
    ! has_ended_in_log "$scratch/job.log" || return 0
    find_job
    [[ -n $id && $id != job_local* ]] || return 0
    job_client -kill "$id" || grep -q -E 'already|Could not find job' "$scratch/job.out" || {
        say "mrgraph: $id may still be running; stop it with 'mapred job -kill $id', and then remove $1"
        return 1
    }
}

# Tasks leave their errors, their warnings and the records that they skipped, in their output.
relay_messages() {
    local line tab=$'\t' value
    if is_counted errors; then
        LC_ALL=C with_files "$1/part-*" grep -a -m 1 "^${tab}error-" >"$scratch/messages" ||
            fail "step $step_number: a task failed, and its message could not be read"
        line=$(<"$scratch/messages")
        line=${line#"$tab"*"$tab"}
        fail "${line#*"$tab"}" "${line%%"$tab"*}"
    fi
    is_counted notes || return 0
    with_files "$1/part-00000" head -n "$value" >"$scratch/messages"
    show_notes
}
