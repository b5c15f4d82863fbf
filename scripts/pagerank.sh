#!/usr/bin/env bash
# PageRank.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start pagerank "$@"
step read
run_program
finish
