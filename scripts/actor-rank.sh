#!/usr/bin/env bash
# PageRank on the co-star graph.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start actor-rank "$@"
step read
step costars
run_program
finish
