#!/usr/bin/env bash
# The commonest terms: each reducer's best, then the best of those.
source "$(dirname "$0")/lib/job.sh"

start top-terms "$@"
step read
step --single top
finish
