#!/usr/bin/env bash
# Hops from the sources to every node.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start bfs "$@"
step read
run_program
finish
