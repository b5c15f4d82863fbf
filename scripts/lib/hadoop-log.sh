# Reads the log of Hadoop's client, or what `hadoop job -status` prints.

# Adds the job's counters to the step's, if the log has them all. In local mode every task logs
# counters too, so only the block after the line that ends the job counts.
counters_in_log() {
    local counter
    # shellcheck disable=SC2013 # each is one word
    for counter in $(awk '
        /Job job_[^ ]* completed successfully|^Job state: SUCCEEDED/ { ended = 1 }
        !ended { next }
        /^[^\t]/ { ours = 0 }
        /Counters: [0-9]+$/ { missing = $NF }
        /^\t[^\t]/ { ours = $0 == "\tmrgraph" }
        /^\t\t/ { missing-- }
        ours && /^\t\t/ { found = found " " $1; spoilt += $1 !~ /^[a-z_]+=[0-9]+$/ }
        END { if (missing == 0 && !spoilt) print found }' "$1"); do
        add_counter "${counter%%=*}" "${counter#*=}"
    done
}

job_id_in_log() {
    sed -n -E 's/.*(Running job|Submitting tokens for job): (job_[A-Za-z0-9]+_[0-9]+).*/\2/p' "$1" | head -n 1
}

has_ended_in_log() {
    grep -a -q -E 'Job job_[^ ]* (completed successfully|failed with state)|^Job state: (SUCCEEDED|FAILED|KILLED)' "$1"
}

# The line that says most about a failed job.
failure_in_log() {
    local pattern
    for pattern in '^mrgraph: ' 'running .*beyond .* memory' '^(Error|Caused by|java\.[a-z.]*[A-Za-z]*(Exception|Error))' \
        'reason for failure' 'failed with state' 'ERROR|Exception'; do
        grep -a -m 1 -E "$pattern" "$1" && return
    done
    echo "its client ended without saying why"
}

# What the user can do about a failed job, if the log shows it.
remedy_in_log() {
    local largest='maxContainerCapability: ?<memory:([0-9]+), vCores:([0-9]+)' status
    status=$(sed -n 's/.*subprocess failed with code \([0-9]*\).*/\1/p' "$1" | tail -n 1)
    ! grep -a -q -E 'Cannot run program "[^"]*-(map|reduce)"' "$1" || status=127
    if [[ $(grep -a -m 1 maxContainerCapability "$1") =~ $largest ]]; then
        if ((${threads:-1} > BASH_REMATCH[2])); then
            echo "a container of this cluster has at most ${BASH_REMATCH[2]} cores; give fewer --threads"
        else
            echo "a container of this cluster has at most ${BASH_REMATCH[1]} MB, and --memory $memory needs" \
                "$((task_mb + JVM_MB)); give --memory $(((BASH_REMATCH[1] - JVM_MB - 32) * 2 / 3))M or less"
        fi
        return
    fi
    # Under this engine a task that has started gives none of the first statuses.
    case $status in
        1 | 2 | 126 | 127 | 132)
            echo "the binaries could not start on the cluster's machines; give --cluster-binaries a folder of this" \
                "version, built for their system and processor"
            ;;
        74) echo "every try of a task met an I/O error, such as a full disk; the task's log has the cause" ;;
        137) echo "a task was killed, as when its machine runs out of memory; try a smaller --memory" ;;
    esac
}
