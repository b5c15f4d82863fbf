#!/usr/bin/env bash
# Communities by label propagation.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start communities "$@"
step read
run_program
finish
