#!/usr/bin/env bash
# Triangles: at each node, in all, or one by one.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/triangles.sh"

start triangles "$@"
step read
find_triangles
finish
