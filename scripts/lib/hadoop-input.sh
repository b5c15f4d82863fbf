# Gets the input ready for the first job's mappers, which may each see only a file's middle.
#
# A path that exists on this machine is copied to the cluster. Any other is Hadoop's, and stays
# where it is unless Hadoop could not cut it into lines or take its name.

# Looking at a file costs a JVM. A larger folder is parallel as it is, so each of its files goes
# whole to one mapper, which settles its form itself.
MOST_FILES_LOOKED_AT=16
UNSPLIT=$((1 << 60))

cluster_inputs=()
smallest_split=1

gather_input() {
    local input
    mkdir "$scratch/staged"
    : >"$scratch/staged/forms"
    : >"$scratch/staged/listing"
    for input in "${inputs[@]}"; do
        gather_path "$input"
    done
    [[ -z $nodes_file ]] || gather_path "$nodes_file" --nodes
    # Without a file there would be no mapper, and so no answer.
    [[ -d $scratch/staged/input ]] || ((${#cluster_inputs[@]} > 0)) || gather_path /dev/null
}

upload_input() {
    [[ -d $scratch/staged/input ]] || return 0
    fs_or_fail "cannot copy the input to $1" -put "$scratch/staged/input" "$1"
    rm -rf -- "$scratch/staged/input"
    cluster_inputs+=("$1")
}

stage() {
    "$bin/mrgraph" internal stage --folder "$scratch/staged" "$@" -- "${job_call[@]}"
}

keep_split() {
    (($1 <= smallest_split)) || smallest_split=$1
}

# gather_path PATH [--nodes]
gather_path() {
    local path=$1 split file files=() folders=()
    shift
    if [[ $path == - || -e $path ]]; then
        split=$(stage --path "$path" "$@") || exit
        keep_split "$split"
        return
    fi
    list_files "$path"
    for file in ${folders[@]+"${folders[@]}"}; do
        gather_path "$file" "$@"
    done
    if ((${#files[@]} > MOST_FILES_LOOKED_AT && $# + ${#folders[@]} == 0)) && [[ -z $recodes ]] &&
        is_plain_name "$path" && [[ ! ${files[0]} =~ \.(parquet|xz|zip|zst)$ ]]; then
        cluster_inputs+=("$path")
        keep_split "$UNSPLIT"
        return
    fi
    for file in ${files[@]+"${files[@]}"}; do
        split=copy
        if is_plain_name "$file"; then
            split=$(stage_from_cluster "$file" --in-place "$@") || exit
        fi
        if [[ $split == copy ]]; then
            split=$(stage_from_cluster "$file" "$@") || exit
        else
            cluster_inputs+=("$file")
        fi
        keep_split "$split"
    done
}

# Sets `files` and `folders`. A path that names nothing as it stands may be a pattern.
list_files() {
    local path=$1 pattern line file row='^([d-])[^ ]+ +[^ ]+ +.* [0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]{2}:[0-9]{2} (.*)$'
    [[ $path != -* ]] || path=./$path
    pattern=$(literally "$path")
    if ! fs -ls "$pattern"; then
        [[ $pattern != "$path" ]] || fail "cannot open $1: $(fs_cause)"
        pattern=$path
        fs_or_fail "cannot open $1" -ls "$pattern"
    fi
    while IFS= read -r line; do
        [[ $line =~ $row ]] || continue
        file=${BASH_REMATCH[2]}
        [[ ${file##*/} != [_.]* || ${file##*/} == "${path##*/}" ]] || continue
        if [[ ${BASH_REMATCH[1]} == - ]]; then
            files+=("$file")
        elif [[ ${file##*/} == *=* ]]; then
            folders+=("$file")
        else
            fail "cannot open $1: it holds the folder $file, which is not named key=value; name such folders themselves"
        fi
    done <"$scratch/fs.out"

    if [[ -n $work_dir ]] && ((${#files[@]} > 0)); then
        cat "$scratch/fs.out" >>"$scratch/staged/listing"
        [[ ${files[0]##*/} == "${path##*/}" || $pattern == *[*?]* ]] || pattern="$pattern/[^_.]*"
        fs_or_fail "cannot read $1" -stat '%n %b %Y' "$pattern"
        cat "$scratch/fs.out" >>"$scratch/staged/listing"
        fs_or_fail "cannot read $1" -checksum "$pattern"
        cat "$scratch/fs.out" >>"$scratch/staged/listing"
    fi
}

# Whether -input takes the path as it is, and a mapper will know it again in any locale.
is_plain_name() {
    local LC_ALL=C path=${1#*://*/}
    [[ $1 != file:/* ]] || path=${1#file:}
    [[ $path != *[!A-Za-z0-9\ _./=+@\(\)-]* && /$path/ != */../* && /$path/ != */./* && ${path##*/} != [_.]* ]]
}

stage_from_cluster() {
    local file=$1 statuses
    shift
    [[ $file != -* ]] || file=./$file
    fs_cat "$(literally "$file")" | stage --path - --name "$file" "$@" && return
    statuses=("${PIPESTATUS[@]}")
    ((statuses[1] == 0)) || exit "${statuses[1]}"
    # Looking at a file's start leaves the rest unread.
    [[ ${1:-} == --in-place ]] && grep -q 'Unable to write to output stream' "$scratch/fs.log" && return
    fail "cannot read $file: $(fs_cause)"
}
