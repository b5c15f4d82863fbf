#!/usr/bin/env bash
# A first look at a graph.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

count_triangles() {
    step send
    step orient partitions slices
    step close partitions
    step --single total
    step collect
}

measure_in_rounds() {
    step degrees
    within components part_in_rounds label
    if has full; then
        within strong part_in_rounds label
        within cores part_in_rounds
        within triangles count_triangles
    fi
    step --single total
}

start summary "$@"
step read
when fits step --single whole
when rounds measure_in_rounds
finish
