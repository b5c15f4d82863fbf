#!/usr/bin/env bash
# An order in which every edge runs forwards.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

show_cycle() {
    repeat step paths
    step --single cycle
}

order_in_rounds() {
    run_supersteps
    when figure_cyclic show_cycle
    step --single order
}

start toposort "$@"
step read
when fits step --single whole
when rounds order_in_rounds
finish
