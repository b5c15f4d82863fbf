#!/usr/bin/env bash
# Clustering coefficients, from triangles or from friend lists.
source "$(dirname "$0")/lib/job.sh"
source "$scripts/chains/triangles.sh"

start clustering "$@"
step read
if has two-hop; then
    step --final overlap
    if has top; then step --single top; fi
    if has one-row; then step --single total; fi
else
    find_triangles
fi
finish
