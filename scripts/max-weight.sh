#!/usr/bin/env bash
# The heaviest edge at each node.
source "$(dirname "$0")/lib/job.sh"

start max-weight "$@"
step --final read
finish
