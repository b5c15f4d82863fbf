#!/usr/bin/env bash
# The first process of with-hadoop.sh's namespace: starts HDFS and YARN, then runs the command.
# When it ends, the kernel ends the daemons.
set -euo pipefail

logs=$HADOOP_HOME/logs
trap 'exit 130' INT
trap 'exit 143' TERM

daemon() {
    hadoop "org.apache.hadoop.$1" </dev/null >"$logs/${1##*.}.log" 2>&1 &
}

# await_line DAEMON PATTERN
await_line() {
    local try
    for ((try = 0; try < 900; try++)); do
        if grep -qs "$2" "$logs/$1.log"; then return; fi
        sleep 0.2
    done
    echo "with-hadoop: the $1 did not start; its log ends:" >&2
    tail -n 20 "$logs/$1.log" >&2
    exit 1
}

ip link set lo up
hostname localhost
echo "with-hadoop: starting HDFS and YARN" >&2
hadoop org.apache.hadoop.hdfs.server.namenode.NameNode -format -force </dev/null >"$logs/format.log" 2>&1 || {
    tail -n 20 "$logs/format.log" >&2
    exit 1
}
daemon hdfs.server.namenode.NameNode
daemon yarn.server.resourcemanager.ResourceManager
daemon hdfs.server.datanode.DataNode
daemon yarn.server.nodemanager.NodeManager
await_line NameNode 'processReport'
daemon mapreduce.v2.hs.JobHistoryServer
hadoop fs -mkdir -p /tmp "/user/$(id -un)" </dev/null >"$logs/mkdir.log" 2>&1
await_line NodeManager 'Registered with ResourceManager'
await_line JobHistoryServer 'Instantiated HistoryClientService'

"$@"
