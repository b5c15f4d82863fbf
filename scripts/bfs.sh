#!/usr/bin/env bash
# Hops from the sources to every node.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/paths.sh"

start bfs "$@"
step read
search
finish
