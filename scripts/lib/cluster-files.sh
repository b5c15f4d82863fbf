# Files on a cluster. Spark has Hadoop's file systems too, and both engines take `hadoop fs`'s words.

# Leaves what `hadoop fs` printed in $scratch/fs.out. A JVM may print lines of its own among that.
fs() {
    ("${engine}_fs" "$@") </dev/null >"$scratch/fs.out" 2>"$scratch/fs.log" &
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
# named pipe, which takes no room.
with_files() {
    local fetcher status=0
    rm -f -- "$scratch/pipe" "$scratch/.pipe.crc"
    mkfifo "$scratch/pipe" || exit 1
    # The client holds the pipe open from its start, so the command sees the end even if it fails.
    # shellcheck disable=SC2094 # the two ends of a pipe
    exec 20<>"$scratch/pipe" 21>"$scratch/pipe" 22<"$scratch/pipe" 20>&-
    ("${engine}_fetch" "$1") </dev/null >&21 2>"$scratch/fs.log" 22<&- &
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
        fail "$engine_title cannot take the $2 path '$1': it must not hold any of * ? [ ] { } \\ : or start with -" 2
    fi
}
