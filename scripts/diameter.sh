#!/usr/bin/env bash
# The diameter: searches, until no node's eccentricity could be higher.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start diameter "$@"
step read
run_program
finish
