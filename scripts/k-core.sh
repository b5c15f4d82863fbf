#!/usr/bin/env bash
# Core numbers.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start k-core "$@"
step read
run_program
finish
