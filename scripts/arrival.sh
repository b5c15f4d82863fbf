#!/usr/bin/env bash
# The earliest arrival at every node, along edges with times.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start arrival "$@"
step read
run_program
finish
