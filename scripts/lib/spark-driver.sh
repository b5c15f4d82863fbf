# Finds Spark, starts the PySpark driver, and passes it requests.

# Set by `mrgraph.spark.run`, whose own session is the driver.
session=${MRGRAPH_SPARK_SESSION:-}
unset MRGRAPH_SPARK_SESSION
# The driver's process, which leads a group of its own, and where it listens.
driver='' socket=''

# Sets `submit`.
find_spark() {
    local python home
    if [[ -n ${SPARK_HOME:-} ]]; then
        submit=$SPARK_HOME/bin/spark-submit
        [[ -x $submit ]] || fail "SPARK_HOME names $SPARK_HOME, which has no bin/spark-submit"
        return
    fi
    if submit=$(type -P spark-submit); then
        # One that pip installed needs the Python beside it.
        [[ ! -e ${submit%/*}/find_spark_home.py ]] || PATH=${submit%/*}:$PATH
        return
    fi
    for python in "${PYSPARK_DRIVER_PYTHON:-}" "${PYSPARK_PYTHON:-}" "$bin/python3" python3; do
        python=$(type -P "$python") || continue
        home=$("$python" -c 'from pyspark.find_spark_home import _find_spark_home as home; print(home())' 2>/dev/null) || continue
        export SPARK_HOME=$home PATH=${python%/*}:$PATH
        submit=$home/bin/spark-submit
        return
    done
    fail "cannot find Spark; set SPARK_HOME, put spark-submit on PATH, or run: pip install 'pyspark[sql]'. Spark also needs Java 17 or later"
}

start_driver() {
    local submit setting folder=$scratch/driver options=(--deploy-mode client --name "mrgraph ${scratch##*.} $job")
    find_spark
    find_java_locale
    [[ -z $master ]] || options+=(--master "$master")
    for setting in ${settings[@]+"${settings[@]/#/spark.hadoop.}"} ${spark_settings[@]+"${spark_settings[@]}"} spark.api.mode=classic; do
        options+=(--conf "$setting")
    done
    mkdir "$folder" && mkfifo "$folder/lifeline" || exit 1
    socket=$folder/socket
    # The driver cleans up and ends once nobody holds this open, even after `kill -9`.
    exec 7<>"$folder/lifeline"
    # It is no child of this script, which may wait for all its children while it needs the driver.
    (run_driver "$submit" "${options[@]}" "$folder/main.py" "$folder" "$task_mb" </dev/null >"$folder/log" 2>&1 7>&- 9>&- &)
    until [[ -s $folder/id ]]; do sleep 0.01; done
    driver=$(<"$folder/id")
    if [[ -z $quiet ]]; then (exec <"$folder/lifeline" 7>&- 9>&- && say_if_kept_waiting) & fi
    until [[ -S $socket ]]; do
        kill -0 "$driver" 2>/dev/null || fail "Spark did not start: $(why_driver_ended "$folder/log")"
        sleep 0.05
    done
}

# A cluster without room leaves an application waiting for ever, and says so only in the log.
say_if_kept_waiting() {
    read -r -t 60 || :
    kill -0 "$$" 2>/dev/null || return 0
    if [[ ! -S $socket ]] || grep -a -q 'has not accepted any resources' "$folder/log"; then
        say "mrgraph: Spark has had to wait for room on the cluster; its log is $folder/log"
    fi
}

run_driver() {
    LC_ALL=${java_locale:-${LC_ALL:-}} "$bin/mrgraph" internal spark-driver "$folder" -- "$@" &
    trap '' HUP TERM
    echo "$!" >"$folder/id" || kill -- "$$" "$!"
    wait
}

why_driver_ended() {
    local pattern
    for pattern in '^mrgraph: ' '^(Exception in thread|Error|JAVA_HOME)' '^[A-Za-z0-9_.]*(Error|Exception)' 'ERROR'; do
        grep -a -m 1 -E "$pattern" "$1" | sed 's/^mrgraph: //' | grep -a '' && return
    done
    tail -n 1 "$1"
}

end_driver() {
    local tenths=0 queued
    exec 7>&-
    # It is still starting, and does not watch the lifeline yet.
    if [[ ! -S $socket ]] && { kill -- "-$driver" || kill "$driver"; } 2>/dev/null; then
        queued=$(grep -a -o -m 1 -E 'application_[0-9]+_[0-9]+' "$scratch/driver/log" | head -n 1)
        [[ -z $queued ]] || say "mrgraph: $queued may still be queued; end it with 'yarn application -kill $queued'"
    fi
    while kill -0 "$driver" 2>/dev/null; do
        ((++tenths < 300)) || kill -9 -- "-$driver" 2>/dev/null
        sleep 0.1
    done
}

# Replaces the calling subshell. Ending it cancels the request.
run_request() {
    exec "$bin/mrgraph" internal ask "$socket" -- "$@" 7>&- 9>&-
}

# Leaves the driver's reply in $scratch/reply.
ask() {
    (run_request "$@") </dev/null >"$scratch/reply" 2>"$scratch/refusal" &
    wait "$!" 2>/dev/null
}

# ask_or_fail PLACE WORD... The place is named unless the message is one of ours about the input.
ask_or_fail() {
    local status=0 cause
    ask "${@:2}" || status=$?
    ((status != 0)) || return 0
    cause=$(<"$scratch/refusal")
    if [[ $cause == "mrgraph: Spark's driver has stopped"* && -n $driver ]]; then
        cause="Spark's driver has stopped: $(why_driver_ended "$scratch/driver/log")"
    fi
    [[ $cause == "mrgraph: "* ]] || cause=${1:+$1: }$cause
    fail "${cause#mrgraph: }" "$status"
}

spark_fs() {
    cd "$scratch" && run_request fs "$@"
}

spark_fetch() {
    spark_fs -cat "$1"
}
