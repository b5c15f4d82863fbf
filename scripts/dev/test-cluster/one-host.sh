#!/usr/bin/env bash
# The first process of with-hadoop.sh's namespace: starts HDFS and YARN, then runs the command.
# When it ends, the kernel ends the daemons.
set -euo pipefail
source "${0%/*}/daemons.sh"
trap 'exit 130' INT
trap 'exit 143' TERM

ip link set lo up
hostname localhost
echo "with-hadoop: starting HDFS and YARN" >&2
start_master
start_worker
await_worker master
finish_master

"$@"
