#!/usr/bin/env bash
# Items that a user may like.
source "$(dirname "$0")/lib/job.sh"

start suggest "$@"
step read
when fits step --single whole
finish
