#!/usr/bin/env bash
# How many keys list each item.
source "$(dirname "$0")/lib/job.sh"

start count-items "$@"
step --final read
finish
