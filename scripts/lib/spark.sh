# The Spark engine: one application runs all the steps, each as a shuffle between two `mapInArrow`.

source "$scripts/lib/spark-driver.sh"

spark_open() {
    engine_title=Spark parts=/is_rows=true
    if [[ -n $session ]]; then
        # The caller has the input as a DataFrame, and removes the run's folder itself.
        socket=$session
        ask_or_fail '' begin
        { read -r input_bytes && IFS= read -r run_folder; } <"$scratch/reply"
        latest=$run_folder/input
        return
    fi
    start_driver
    cluster_open "${MRGRAPH_SPARK_SCRATCH:-/tmp}"
}

spark_guard() {
    ask_or_fail '' guard ${run_folder:+"$run_folder"} ${result_folder:+"$result_folder"}
}

spark_stage() {
    local facts=() fact client=("$bin/mrgraph" internal ask "$socket" --) mapper=("${task_options[@]}" --relay)
    [[ -z $has_id_tables ]] || { mkdir "$scratch/staged" && ln -s ../id-list "$scratch/staged/"; } || exit 1
    ask_or_fail '' facts "${work_dir:-${MRGRAPH_SPARK_SCRATCH:-/tmp}}"
    while read -r fact; do facts+=("$fact"); done <"$scratch/reply"
    # Background commands get no standard input unless it comes by another number.
    exec 8<&0
    "$bin/mrgraph" internal stage-for-spark --folder "$scratch/staged" "${facts[@]}" "${client[@]/#/--client=}" \
        "${mapper[@]/#/--mapper=}" -- "${job_call[@]}" <&8 7>&- >"$scratch/reply" &
    wait "$!" 2>/dev/null || exit
    input_bytes=$(<"$scratch/reply")
}

spark_show() {
    local program=$1 mark=$2
    shift 2
    show_command "$program-map" "$@" --relay "$VERBATIM|" "$VERBATIM\"\$shuffle\"" "$VERBATIM|" "$program-reduce" "$@" --relay
    [[ $mark != by-key ]] || echo "# if that wrote several parts, they are merged by their first field"
}

spark_job() {
    local to=$2 program=$3 mark=$4 chosen counter value words=("--from=$1" "--to=$2")
    shift 4
    # A task starts in a moment here, so many small ones serve better than on Hadoop.
    choose_reducers $((64 << 20)) 99999
    [[ -z $reducers ]] || chosen=$reducers
    [[ $mark != single ]] || chosen=1
    ((step_number == 1)) || words+=(--bytes "${counter_bytes:-0}")
    ((${counter_broadcast:-0} == 0)) || words+=(--side-file)
    running_into=$to
    ask_or_fail "step $step_number" job "${words[@]}" "--scratch=$scratch" "--client=$bin/mrgraph" \
        "--binary=$(shipped_binary)" --program "$program" --reducers "$chosen" "${job_call[@]/#/--call=}" -- "$@" --relay
    running_into=''
    # shellcheck disable=SC2013 # each is one word
    for counter in $(head -n 1 "$scratch/reply"); do
        add_counter "${counter%%=*}" "${counter#*=}"
    done
    tail -n +2 "$scratch/reply" >"$scratch/messages"
    [[ ! -s $scratch/messages ]] || show_notes
    # Spark writes no part that is empty.
    if [[ -z $session ]] && ! is_counted bytes; then
        fs_or_fail "cannot write $to" -mkdir -p "$to$parts"
        fs_or_fail "cannot write $to" -touchz "$to$parts/part-00000"
    fi
}

# The one program is every mapper and reducer.
shipped_binary() {
    if [[ -n $shipped && -n $own_program ]]; then
        printf %s "$shipped/$job"
    else
        printf %s "${shipped:-$bin}/mrgraph"
    fi
}

# The driver takes its next request only when the job of the last one has stopped.
spark_stop() { :; }

spark_step() { cluster_step "$@"; }

spark_deliver() {
    if [[ -z $session ]]; then
        cluster_deliver
    else
        remove_spent
        ask_or_fail '' deliver "$latest" "${counter_bytes:-0}"
    fi
}

spark_close() {
    [[ -n $driver ]] || return 0
    [[ -z $is_interrupted ]] || undelivered=''
    if [[ -S $socket ]]; then
        # No executor may be left to write into a folder that has just been removed.
        ask stop || [[ -z $run_folder ]] || say "mrgraph: without Spark's driver, $run_folder${result_folder:+ and $result_folder} cannot be removed"
        cluster_close
        ask guard
    fi
    end_driver
}
