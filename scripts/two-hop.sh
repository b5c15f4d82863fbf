#!/usr/bin/env bash
# Pairs of nodes that are two hops apart.
source "$(dirname "$0")/lib/job.sh"

start two-hop "$@"
step read
when fits step --single whole
when rounds step join
when rounds step --final gather
finish
