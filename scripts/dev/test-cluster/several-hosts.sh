#!/usr/bin/env bash
# The first process of with-hadoop.sh's namespace, which holds only a bridge. It gives each host a
# network namespace on that bridge, and runs the command on the master. When it ends, the kernel
# ends every daemon and takes the networks down.
set -euo pipefail
source "${0%/*}/daemons.sh"
trap 'exit 130' INT
trap 'exit 143' TERM
workers=(worker1 worker2 worker3)

build_network() {
    local name number=0
    # These mounts are private, so the machine's own names stay as they are.
    mount -t tmpfs tmpfs /run
    echo '127.0.0.1 localhost' >"$HADOOP_HOME/hosts"
    ip link add name switch type bridge
    ip link set switch up
    for name in master "${workers[@]}"; do
        number=$((number + 1))
        ip netns add "$name"
        ip link add name "to-$name" type veth peer name eth0 netns "$name"
        ip link set dev "to-$name" master switch up
        ip -n "$name" address add "10.77.0.$number/24" dev eth0
        ip -n "$name" link set eth0 up
        ip -n "$name" link set lo up
        echo "10.77.0.$number $name" >>"$HADOOP_HOME/hosts"
    done
    mount --bind "$HADOOP_HOME/hosts" /etc/hosts
}

start_object_store() {
    export WITH_HADOOP_S3=http://master:9000
    "$WITH_HADOOP_S3_SERVER" --host 10.77.0.1 --port 9000 </dev/null >"$logs/s3.log" 2>&1 &
    await_line s3 'Running on'
    exec 3<>/dev/tcp/master/9000
    printf 'PUT /graphs HTTP/1.0\r\nHost: master:9000\r\nContent-Length: 0\r\n\r\n' >&3
    grep -q ' 200 ' <&3
    exec 3<&-
}

if [[ $1 != --on-master ]]; then
    build_network
    hostname master
    ip netns exec master "$0" --on-master "$@"
    exit
fi
shift
echo "with-hadoop: starting a master and ${#workers[@]} workers" >&2
start_master
starting=()
for worker in "${workers[@]}"; do
    test-worker start "$worker" &
    starting+=("$!")
done
for process in "${starting[@]}"; do wait "$process"; done
finish_master
start_object_store

"$@"
