#!/usr/bin/env bash
# The degrees of every node, or their histogram.
source "$(dirname "$0")/lib/job.sh"

start degrees "$@"
step --final read
if has histogram; then step --single histogram; fi
if has top; then step --single top; fi
finish
