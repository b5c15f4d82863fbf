# The Hadoop engine: each step is one Streaming job.

source "$scripts/lib/hadoop-client.sh"
source "$scripts/lib/hadoop-log.sh"
source "$scripts/lib/hadoop-job.sh"
source "$scripts/lib/hadoop-check.sh"

hadoop_open() {
    engine_title=Hadoop
    find_java_locale
    find_hadoop
    cluster_open "${MRGRAPH_HADOOP_SCRATCH:-/tmp}"
    check_compressed_input
}

hadoop_stage() {
    local sizes
    sizes=$(run_client "$bin/mrgraph" internal stage --folder "$scratch/staged" --hadoop "$hadoop" \
        "${streaming[@]/#/--streaming=}" -- "${job_call[@]}") || exit
    smallest_split=${sizes% *} input_bytes=${sizes#* }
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

# Nothing here outlives the script, to clean up after `kill -9`.
hadoop_guard() { :; }
hadoop_step() { cluster_step "$@"; }
hadoop_deliver() { cluster_deliver; }
hadoop_close() { cluster_close; }
