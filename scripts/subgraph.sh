#!/usr/bin/env bash
# The edges among some of the nodes.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

cut_in_rounds() {
    local way
    for way in around largest cores; do
        if has "$way"; then within "$way" part_in_rounds; fi
    done
    step sources
    step targets offered
    # The header must come once, and first.
    if has rows; then step --single lines; else step --final lines; fi
}

start subgraph "$@"
step read
when fits step --single whole offered
when rounds cut_in_rounds
finish
