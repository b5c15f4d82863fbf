#!/usr/bin/env bash
# Everyone who shared a movie with each actor.
source "$(dirname "$0")/lib/job.sh"

start costars "$@"
step read
step --final costars
finish
