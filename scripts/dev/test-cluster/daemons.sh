# Starts Hadoop's daemons, and waits for them.

logs=$HADOOP_HOME/logs
host=${WITH_HADOOP_HOST:-master}

daemon() {
    hadoop "org.apache.hadoop.$1" </dev/null >"$logs/$host-${1##*.}.log" 2>&1 &
}

# await_line HOST-DAEMON PATTERN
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

start_master() {
    hadoop org.apache.hadoop.hdfs.server.namenode.NameNode -format -force </dev/null >"$logs/format.log" 2>&1 || {
        tail -n 20 "$logs/format.log" >&2
        exit 1
    }
    daemon hdfs.server.namenode.NameNode
    daemon yarn.server.resourcemanager.ResourceManager
}

start_worker() {
    daemon hdfs.server.datanode.DataNode
    daemon yarn.server.nodemanager.NodeManager
}

await_worker() {
    await_line "$1-DataNode" 'Successfully sent block report'
    await_line "$1-NodeManager" 'Registered with ResourceManager'
}

# This needs a worker.
finish_master() {
    daemon mapreduce.v2.hs.JobHistoryServer
    hadoop fs -mkdir -p /tmp "/user/$(id -un)" </dev/null >"$logs/mkdir.log" 2>&1
    await_line master-JobHistoryServer 'Instantiated HistoryClientService'
}
