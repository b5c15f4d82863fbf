# A job before the first step, which looks for the damage that Hadoop's decoders pass over in
# silence. Its mapper and its settings are explained in src/cli/hadoop/check.rs.

check_compressed_input() {
    local to=$run_folder/check defaults setting arguments=(-conf ../staged/check.xml)
    [[ ${#finished[@]} == 0 && -e $scratch/staged/check.xml ]] || return 0
    default_settings check
    for setting in "${defaults[@]}" ${settings[@]+"${settings[@]}"} mapreduce.job.reduces=1 \
        mapreduce.input.fileinputformat.split.minsize=$((1 << 60)) stream.map.output=keyonlytext \
        stream.non.zero.exit.is.failure=true mapreduce.output.fileoutputformat.compress=false; do
        arguments+=(-D "$setting")
    done
    arguments+=(-files "ship/mrgraph,ship/checked-paths" -mapper "mrgraph internal check")
    if submit viewfs://mrgraph/0 "$to" "${shipped:-$bin}/mrgraph" "$scratch/staged/checked-paths"; then
        with_files "$to/part-00000" head -n 1 >"$scratch/messages"
        [[ ! -s $scratch/messages ]] || fail "$(<"$scratch/messages")"
        return
    fi
    # A site that cannot run this job may still run the steps.
    say "mrgraph: warning: the compressed input could not be checked, so a damaged file may be read in part: $(failure_in_log "$scratch/job.log")"
    hadoop_stop "$to" || :
    running_into=''
}
