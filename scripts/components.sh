#!/usr/bin/env bash
# Connected components.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start components "$@"
step read
run_program
finish
