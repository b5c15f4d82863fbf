#!/usr/bin/env bash
# The in-neighbours of every node.
source "$(dirname "$0")/lib/job.sh"

start reverse "$@"
step --final read
finish
