# Finds Hadoop's client, and calls it.

hadoop='' java_locale=''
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

    # In any other locale, Java turns the non-ASCII letters of its arguments into '?'.
    java_locale=$(locale -a 2>/dev/null | grep -i -E '^(C|en_US)\.utf-?8$' | head -n 1) || :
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
run_fs() {
    cd "$scratch" && run_client "$hadoop" fs ${user_options[@]+"${user_options[@]}"} "$@"
}

# Leaves what `hadoop fs` printed in $scratch/fs.out. A JVM may print lines of its own among that.
fs() {
    (run_fs "$@") </dev/null >"$scratch/fs.out" 2>"$scratch/fs.log" &
    wait "$!" 2>/dev/null
}

fs_or_fail() {
    fs "${@:2}" || fail "$1: $(fs_cause)"
}

fs_cause() {
    "$bin/mrgraph" internal cause <"$scratch/fs.log"
}

# exists PATH FAILURE. A path counts as absent only if Hadoop says just that.
exists() {
    ! fs -stat %F "$1" || return 0
    [[ $(fs_cause) == *"No such file or directory" ]] || fail "$2: $(fs_cause)"
    return 1
}

# with_files PATTERN COMMAND... gives the command the files on its standard input. They come by a
# named pipe, which takes no room, and which no message of the JVM can enter.
with_files() {
    local fetcher status=0
    rm -f -- "$scratch/pipe" "$scratch/.pipe.crc"
    mkfifo "$scratch/pipe" || exit 1
    # The client holds the pipe open from its start, so the command sees the end even if it fails.
    # shellcheck disable=SC2094 # the two ends of a pipe
    exec 20<>"$scratch/pipe" 21>"$scratch/pipe" 22<"$scratch/pipe" 20>&-
    (run_fs -D file.bytes-per-checksum=262144 -getmerge "$1" pipe) </dev/null >/dev/null 2>"$scratch/fs.log" 22<&- &
    fetcher=$!
    exec 21>&-
    "${@:2}" <&22 22<&- &
    exec 22<&-
    wait "$!" 2>/dev/null || status=$?
    # It would wait for ever to open a pipe that nobody reads.
    ((status == 0)) || kill "$fetcher" 2>/dev/null || :
    wait "$fetcher" 2>/dev/null || (($? > 128)) || grep -q 'Broken pipe' "$scratch/fs.log" || fail "cannot read $1: $(fs_cause)"
    return "$status"
}

# Prints the path so that it means the same in any folder. Jobs start in one of their own.
anchored() {
    if [[ $1 != /* && $1 != *:/* ]] && fs -df && grep -q '^file:' "$scratch/fs.out"; then
        refuse_unless_plain "$PWD" "current folder's"
        printf '%s/' "$PWD"
    fi
    printf '%s\n' "$1"
}

# refuse_unless_plain PATH OPTION
refuse_unless_plain() {
    local path=${1#*://*/}
    [[ $1 != file:/* ]] || path=${1#file:}
    # shellcheck disable=SC2016 # Hadoop would expand this in its configuration
    if [[ $path == *[][*?{}\\:]* || $path == *'${'* || $path == -* || $path == *[[:cntrl:]]* ]]; then
        fail "Hadoop cannot take the $2 path '$1': it must not hold any of * ? [ ] { } \\ : or start with -" 2
    fi
}
