#!/usr/bin/env bash
# Runs a command with a working `hadoop` on PATH, and cleans up after it.
#
#   with-hadoop.sh local COMMAND...   Hadoop's local job runner
#   with-hadoop.sh yarn COMMAND...    HDFS and YARN, in a network namespace with only loopback
#   with-hadoop.sh cluster COMMAND... a master, three workers and an S3 server, with no route out
#
# It needs Java 17 and Maven. The last two also need Linux's unshare and ip, and the last Python.
# The streaming jar comes from HADOOP_STREAMING_JAR, else from Maven.
set -euo pipefail

HADOOP_VERSION=3.5.0
cache=${XDG_CACHE_HOME:-$HOME/.cache}/mrgraph/hadoop-$HADOOP_VERSION
here=$(cd "$(dirname "$0")" && pwd)

say() { printf 'with-hadoop: %s\n' "$1" >&2; }

fail() {
    say "$1"
    exit "${2:-1}"
}

# resolve ARTIFACT FOLDER [OPTION...]: copies its jars into the folder, which appears only when whole.
resolve() {
    local artifact=$1 folder=$2 project=$home/maven
    shift 2
    [[ ! -d $folder ]] || return 0
    type -P mvn >/dev/null || fail "cannot find Maven's mvn"
    say "resolving $artifact $HADOOP_VERSION with Maven"
    mkdir -p "$project" "$cache"
    cat >"$project/pom.xml" <<POM
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>mrgraph</groupId><artifactId>with-hadoop</artifactId><version>0</version>
  <dependencies><dependency>
    <groupId>org.apache.hadoop</groupId><artifactId>$artifact</artifactId><version>$HADOOP_VERSION</version>
  </dependency></dependencies>
</project>
POM
    mvn -B -q -f "$project" dependency:copy-dependencies "-DoutputDirectory=$folder.$$" "$@" </dev/null >"$home/maven.log" 2>&1 || return
    [[ -d $folder ]] || mv "$folder.$$" "$folder"
    rm -rf "$folder.$$"
}

find_jars() {
    if [[ -z ${HADOOP_STREAMING_JAR:-} ]]; then
        resolve hadoop-streaming "$cache/streaming" -DexcludeTransitive=true ||
            fail "Maven did not supply hadoop-streaming. Set HADOOP_STREAMING_JAR to that jar; a Hadoop release has it in share/hadoop/tools/lib."
        HADOOP_STREAMING_JAR=$cache/streaming/hadoop-streaming-$HADOOP_VERSION.jar
    fi
    [[ -f $HADOOP_STREAMING_JAR ]] || fail "HADOOP_STREAMING_JAR names $HADOOP_STREAMING_JAR, which is not a file"
    [[ $HADOOP_STREAMING_JAR == /* ]] || HADOOP_STREAMING_JAR=$PWD/$HADOOP_STREAMING_JAR
    resolve hadoop-minicluster "$cache/jars" || fail "Maven did not supply Hadoop: $(grep -m 1 ERROR "$home/maven.log")"
    # A release has this jar too, though Maven does not bring it along.
    [[ -e $cache/jars/lz4-java-1.8.0.jar ]] || (cd "$home" && mvn -B -q dependency:copy -Dartifact=org.lz4:lz4-java:1.8.0 \
        "-DoutputDirectory=$cache/jars" </dev/null >maven.log 2>&1) || say "Maven did not supply lz4-java, so .lz4 files cannot be read"
}

# The connector for s3a://, and a server for it to talk to.
find_object_store() {
    resolve hadoop-aws "$cache/aws" || fail "Maven did not supply hadoop-aws: $(grep -m 1 ERROR "$home/maven.log")"
    if [[ ! -x $cache/moto/bin/moto_server ]]; then
        python3 -m venv "$cache/moto"
        "$cache/moto/bin/pip" install --quiet 'moto[s3]' flask flask-cors
    fi
    export WITH_HADOOP_S3_JARS=$cache/aws WITH_HADOOP_S3_SERVER=$cache/moto/bin/moto_server
}

# configure FILE KEY=VALUE...
configure() {
    local file=$home/conf/$1.xml setting value
    shift
    {
        echo '<configuration>'
        for setting in "$@"; do
            value=$(printf %s "${setting#*=}" | sed 's/&/\&amp;/g; s/</\&lt;/g')
            printf '<property><name>%s</name><value>%s</value></property>\n' "${setting%%=*}" "$value"
        done
        echo '</configuration>'
    } >"$file"
}

write_configuration() {
    # shellcheck disable=SC2016 # Hadoop expands it
    local host='${env.WITH_HADOOP_HOST:-master}' quick=-XX:TieredStopAtLevel=1 master=127.0.0.1
    local core=("hadoop.tmp.dir=$home/data/$host") hdfs=(dfs.replication=1) yarn=(yarn.nodemanager.resource.memory-mb=8192)
    local mapred=(mapreduce.client.completion.pollinterval=50 mapreduce.client.progressmonitor.pollinterval=50
        "mapreduce.jobtracker.staging.root.dir=$home/staging")
    mkdir -p "$home/conf" "$home/tmp" "$home/logs"
    printf '%s\n' log4j.rootLogger=INFO,console log4j.appender.console=org.apache.log4j.ConsoleAppender \
        log4j.appender.console.target=System.err log4j.appender.console.layout=org.apache.log4j.PatternLayout \
        'log4j.appender.console.layout.ConversionPattern=%d{ISO8601} %p %c{2}: %m%n' >"$home/conf/log4j.properties"
    if [[ $mode == cluster ]]; then
        # A lost worker is noticed in seconds, not in ten minutes.
        master=master
        core+=(ipc.client.connect.max.retries=2)
        hdfs=(dfs.replication=2 dfs.heartbeat.interval=1 dfs.namenode.heartbeat.recheck-interval=10000
            dfs.client.block.write.replace-datanode-on-failure.best-effort=true)
        yarn=(yarn.nodemanager.resource.memory-mb=4096 yarn.nm.liveness-monitor.expiry-interval-ms=20000
            yarn.client.nodemanager-connect.max-wait-ms=5000 yarn.client.nodemanager-connect.retry-interval-ms=1000)
    fi
    if [[ $mode != local ]]; then
        core+=("fs.defaultFS=hdfs://$master:8020")
        mapred+=(mapreduce.framework.name=yarn "mapreduce.application.classpath=$cache/jars/*"
            "mapreduce.jobhistory.address=$master:10020" yarn.app.mapreduce.am.resource.mb=1024
            "yarn.app.mapreduce.am.command-opts=-Xmx400m -XX:CompressedClassSpaceSize=128m -XX:+UseSerialGC $quick"
            yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms=200
            "mapreduce.admin.map.child.java.opts=$quick" "mapreduce.admin.reduce.child.java.opts=$quick")
        configure hdfs-site "${hdfs[@]}" dfs.namenode.safemode.extension=0
        # The simpler FifoScheduler can crash the resource manager when there are several workers.
        configure capacity-scheduler \
            yarn.scheduler.capacity.{root.queues=default,root.default.capacity=100,maximum-am-resource-percent=0.5,node-locality-delay=0}
        configure yarn-site "${yarn[@]}" "yarn.resourcemanager.hostname=$master" \
            yarn.resourcemanager.nodemanagers.heartbeat-interval-ms=200 yarn.scheduler.minimum-allocation-mb=128 \
            yarn.nodemanager.aux-services=mapreduce_shuffle yarn.nodemanager.container-monitor.interval-ms=1500 \
            yarn.nodemanager.disk-health-checker.enable=false "yarn.nodemanager.log-dirs=$home/logs/containers/$host"
    fi
    configure core-site "${core[@]}"
    configure mapred-site "${mapred[@]}"
}

[[ $# -gt 1 && $1 =~ ^(local|yarn|cluster)$ ]] || fail "usage: with-hadoop.sh local|yarn|cluster COMMAND..." 2
mode=$1
shift
java=$(type -P java) || fail "cannot find java"
JAVA_HOME=${JAVA_HOME:-$("$java" -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p')}

home=$(mktemp -d "${TMPDIR:-/tmp}/with-hadoop.XXXXXXXX")
trap 'chmod -R u+w "$home"; rm -rf "$home"' EXIT
find_jars
[[ $mode != cluster ]] || find_object_store
write_configuration
mkdir "$home/bin"
ln -s "$here"/test-cluster/{hadoop,test-worker} "$home/bin/"
export JAVA_HOME HADOOP_STREAMING_JAR HADOOP_HOME=$home WITH_HADOOP_JARS=$cache/jars PATH=$home/bin:$PATH

if [[ $mode == local ]]; then
    "$@"
else
    # That cluster runs anyone's code, and some of its ports listen on every interface.
    isolation=(--net --uts --pid --fork --kill-child --mount-proc)
    ((EUID == 0)) || isolation+=(--map-root-user)
    unshare "${isolation[@]}" true || fail "$mode needs Linux namespaces, and unshare could not make them"
    first=one-host.sh
    [[ $mode == yarn ]] || first=several-hosts.sh
    unshare "${isolation[@]}" "$here/test-cluster/$first" "$@"
fi
