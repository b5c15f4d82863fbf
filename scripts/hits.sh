#!/usr/bin/env bash
# Hubs and authorities.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start hits "$@"
step read
run_program
finish
