#!/usr/bin/env bash
# Weighted distances from the sources to every node.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start sssp "$@"
step read
run_program
finish
