#!/usr/bin/env bash
# PageRank on the co-star graph.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/ranks.sh"

start actor-rank "$@"
step read
step costars
rank
finish
