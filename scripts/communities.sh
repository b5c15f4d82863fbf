#!/usr/bin/env bash
# Communities by label propagation.
source "$(dirname "$0")/lib/job.sh"

propagate() {
    step link parts
    repeat step round round
    step rows
}

start communities "$@"
step read
when fits step --single whole
when overflows propagate
finish
