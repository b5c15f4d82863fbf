#!/usr/bin/env bash
# Each distinct line once.
source "$(dirname "$0")/lib/job.sh"

start dedup "$@"
step --final read
finish
