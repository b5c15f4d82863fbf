#!/usr/bin/env bash
# Betweenness centrality.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start betweenness "$@"
step read
run_program
finish
