#!/usr/bin/env bash
# Strongly connected components.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start strong-components "$@"
step read
run_program
finish
