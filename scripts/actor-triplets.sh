#!/usr/bin/env bash
# Three actors who were in one movie, or who all shared movies in pairs.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/triangles.sh"

start actor-triplets "$@"
step read
if has pairwise; then
    step costars
    find_triangles
else
    step --final pairs
fi
finish
