#!/usr/bin/env bash
# The edges or nodes that hold a component together.
source "$(dirname "$0")/lib/job.sh"

start bridges "$@"
step read
when fits step --single whole
finish
