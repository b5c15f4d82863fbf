#!/usr/bin/env bash
# Each user's dearest products.
source "$(dirname "$0")/lib/job.sh"

start top-purchases "$@"
# A user's rows come dearest first, which is not byte order.
step --by-key read
finish
