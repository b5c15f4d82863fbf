# Reads the log of Hadoop's client.

# Adds the job's counters to the step's. In local mode every task logs counters too, so only the
# block after the line that ends the job counts.
counters_in_log() {
    local counter
    # shellcheck disable=SC2013 # each is one word
    for counter in $(awk '
        /Job job_[^ ]* completed successfully/ { ended = 1 }
        /^\t[^\t]/ { ours = ended && $0 == "\tmrgraph" }
        /^[^\t]/ { ours = 0 }
        ours && /^\t\t/ { print $1 }' "$1"); do
        add_counter "${counter%%=*}" "${counter#*=}"
    done
}

job_id_in_log() {
    sed -n 's/.*Running job: \(job_[A-Za-z0-9_]*\).*/\1/p' "$1" | head -n 1
}

# The line that says most about a failed job.
failure_in_log() {
    local pattern
    for pattern in '^mrgraph: ' '^(Error|Caused by|java\.[a-z.]*[A-Za-z]*(Exception|Error))' 'failed with state' 'ERROR|Exception' .; do
        grep -a -m 1 -E "$pattern" "$1" && return
    done
    echo "its client printed nothing"
}
