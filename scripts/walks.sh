#!/usr/bin/env bash
# Random walks from every node.
source "$(dirname "$0")/lib/job.sh"

start walks "$@"
step read
when fits step --single whole
finish
