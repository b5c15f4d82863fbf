#!/usr/bin/env bash
# Weighted distances from the sources to every node.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/paths.sh"

start sssp "$@"
step read
search
finish
