# Finds Hadoop's client, and calls it.

hadoop=''
# The command that starts Streaming, and the user's -D settings as its options.
streaming=() user_options=()

find_hadoop() {
    local jar=${HADOOP_STREAMING_JAR:-} home=${HADOOP_HOME:-} mapred setting
    hadoop=$home/bin/hadoop
    [[ -n $home && -x $hadoop ]] || hadoop=$(type -P hadoop) ||
        fail "cannot find the 'hadoop' command; put it on PATH, or set HADOOP_HOME"
    [[ $hadoop == /* ]] || hadoop=$PWD/$hadoop
    [[ -n $jar ]] || jar=$(find_streaming_jar)
    if [[ -n $jar ]]; then
        [[ -f $jar ]] || fail "HADOOP_STREAMING_JAR names $jar, which is not a file"
        [[ $jar == /* ]] || jar=$PWD/$jar
        streaming=("$hadoop" jar "$jar")
    else
        mapred=${hadoop%/*}/mapred
        [[ -x $mapred ]] || mapred=$(type -P mapred) ||
            fail "cannot find Hadoop Streaming; set HADOOP_STREAMING_JAR to its jar, or put Hadoop 3's 'mapred' on PATH"
        streaming=("$mapred" streaming)
    fi
    for setting in ${settings[@]+"${settings[@]}"}; do
        user_options+=(-D "$setting")
    done
}

# Apache's release has the jar in share/. Bigtop, EMR and Dataproc have it in /usr/lib/hadoop or
# /usr/lib/hadoop-mapreduce, and their /usr/bin/hadoop may be a script or a link.
find_streaming_jar() {
    local launcher=$hadoop roots=("${HADOOP_HOME:-}" "${HADOOP_MAPRED_HOME:-}") root folder jar target
    while :; do
        root=$(cd -P "${launcher%/*}/.." && pwd)
        roots+=("$root" "$root/lib/hadoop")
        target=$(readlink "$launcher") || break
        [[ $target == /* ]] || target=${launcher%/*}/$target
        launcher=$target
    done
    for root in "${roots[@]}"; do
        [[ -n $root ]] || continue
        for folder in "$root/share/hadoop/tools/lib" "$root" "$root/tools/lib" "$root-mapreduce"; do
            for jar in "$folder"/hadoop-streaming{,-[0-9]*}.jar; do
                if [[ -f $jar && $jar != *-sources.jar && $jar != *-tests.jar ]]; then
                    printf '%s\n' "$jar"
                    return
                fi
            done
        done
    done
}

# Replaces the calling subshell, so that ending it ends the client.
run_client() {
    LC_ALL=${java_locale:-${LC_ALL:-}} HADOOP_ROOT_LOGGER=INFO,console exec "$@" 9>&-
}

# Hadoop parses a local path as a URI, so this runs in the scratch folder and takes plain names.
hadoop_fs() {
    cd "$scratch" && run_client "$hadoop" fs ${user_options[@]+"${user_options[@]}"} "$@"
}

# A JVM may print lines of its own, so the files go to the named pipe and not to standard output.
hadoop_fetch() {
    hadoop_fs -D file.bytes-per-checksum=262144 -getmerge "$1" pipe >/dev/null
}
