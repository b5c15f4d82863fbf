#!/usr/bin/env bash
# Cycles up to a length.
source "$(dirname "$0")/lib/job.sh"

start cycles "$@"
step read
when fits step --single whole
finish
