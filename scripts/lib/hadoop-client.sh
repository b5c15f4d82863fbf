# Finds Hadoop's client, and calls it.

hadoop='' java_locale=''
streaming=()

find_hadoop() {
    local jar=${HADOOP_STREAMING_JAR:-} home=${HADOOP_HOME:-} mapred
    hadoop=$home/bin/hadoop
    [[ -n $home && -x $hadoop ]] || hadoop=$(type -P hadoop) ||
        fail "cannot find the 'hadoop' command; put it on PATH, or set HADOOP_HOME"
    [[ $hadoop == /* ]] || hadoop=$PWD/$hadoop
    if [[ -z $jar ]]; then
        for jar in "${home:-${hadoop%/bin/*}}"/share/hadoop/tools/lib/hadoop-streaming-*.jar; do break; done
        [[ -f $jar ]] || jar=''
    fi
    if [[ -n $jar ]]; then
        [[ -f $jar ]] || fail "HADOOP_STREAMING_JAR names $jar, which is not a file"
        [[ $jar == /* ]] || jar=$PWD/$jar
        streaming=("$hadoop" jar "$jar")
    else
        mapred=${hadoop%/*}/mapred
        [[ -x $mapred ]] || mapred=$(type -P mapred) ||
            fail "cannot find Hadoop Streaming; set HADOOP_STREAMING_JAR to its jar, or put 'mapred' on PATH"
        streaming=("$mapred" streaming)
    fi

    # In any other locale, Java turns the non-ASCII letters of its arguments into '?'.
    java_locale=$(locale -a 2>/dev/null | grep -i -E '^(C|en_US)\.utf-?8$' | head -n 1) || :
}

# Replaces the calling subshell, so that ending it ends the client. The counters are in its log.
run_client() {
    LC_ALL=${java_locale:-${LC_ALL:-}} HADOOP_ROOT_LOGGER=INFO,console exec "$@" </dev/null 9>&-
}

# Leaves what `hadoop fs` printed in $scratch/fs.out.
fs() {
    (run_client "$hadoop" fs "$@") >"$scratch/fs.out" 2>"$scratch/fs.log" &
    wait "$!" 2>/dev/null
}

fs_or_fail() {
    fs "${@:2}" || fail "$1: $(fs_cause)"
}

fs_cause() {
    grep -a -v -E '^[[:space:]]|(WARN|INFO) ' "$scratch/fs.log" | head -n 1
}

fs_cat() {
    (run_client "$hadoop" fs -cat "$1") 2>"$scratch/fs.log"
}

# The path with nothing left in it that Hadoop would take for a pattern.
literally() {
    printf '%s\n' "$1" | sed 's/[][*?{}\\]/\\&/g'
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
