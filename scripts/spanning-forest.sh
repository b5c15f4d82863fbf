#!/usr/bin/env bash
# A minimum or maximum spanning forest.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

span_in_rounds() {
    run_supersteps
    if has one-row; then
        step --single total
    else
        step first-ends
        step second-ends
        step --final rows
    fi
}

start spanning-forest "$@"
step read
when fits step --single whole
when rounds span_in_rounds
finish
