#!/usr/bin/env bash
# Eigenvector centrality.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/program.sh"

start eigenvector "$@"
step read
run_program
finish
