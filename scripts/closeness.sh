#!/usr/bin/env bash
# Harmonic closeness.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start closeness "$@"
step read
run_program
finish
