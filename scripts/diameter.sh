#!/usr/bin/env bash
# The diameter: sweeps of searches, until no node's eccentricity could be higher.
source "$(dirname "$0")/lib/job.sh"

search_in_sweeps() {
    step link parts
    repeat sweep
    step --single report longest
}

sweep() {
    step launch longest
    repeat step flood hops
    step ask parts hops longest
    step answer
    step bound longest
}

start diameter "$@"
step read
when fits step --single whole
when overflows search_in_sweeps
finish
