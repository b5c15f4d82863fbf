#!/usr/bin/env bash
# The nodes that share the most neighbours with each node.
source "$(dirname "$0")/lib/job.sh"

compare_in_rounds() {
    step size
    step hubs
    step pair
    # A node's rows come best first, which is not byte order.
    step --by-key gather
}

start similar "$@"
step read
when fits step --single whole
when rounds compare_in_rounds
finish
