#!/usr/bin/env bash
# PageRank.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/ranks.sh"

start pagerank "$@"
step read
rank
finish
