#!/usr/bin/env bash
# The common friends of each two friends.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/triangles.sh"

start common-friends "$@"
step read
find_triangles
finish
