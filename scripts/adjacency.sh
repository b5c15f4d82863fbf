#!/usr/bin/env bash
# The out-neighbours of every node.
source "$(dirname "$0")/lib/job.sh"

start adjacency "$@"
if has chunks; then
    # A node's rows stay in list order, which is not byte order.
    step --by-key read
else
    step --final read
fi
finish
