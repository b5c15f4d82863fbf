# Delivers the last job's parts: to standard output, or as the folder that -o names.

refuse_existing_output() {
    if fs -test -e "$output"; then
        fail "$output exists already; on Hadoop, -o must name a new folder"
    fi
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
    local result=$1
    format_result
    print_file "$result"
}
