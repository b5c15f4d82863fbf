#!/usr/bin/env bash
# The shortest simple paths between two nodes.
source "$(dirname "$0")/lib/job.sh"

start paths "$@"
step read
when fits step --single whole
finish
