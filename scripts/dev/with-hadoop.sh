#!/usr/bin/env bash
# Runs a command with a working `hadoop` on PATH, and cleans up after it.
#
#   with-hadoop.sh local COMMAND...   Hadoop's local job runner
#   with-hadoop.sh yarn COMMAND...    HDFS and YARN, in a network namespace with only loopback
#
# It needs Java 17 and Maven, and for yarn also Linux's unshare and ip. The streaming jar comes
# from HADOOP_STREAMING_JAR, else from Maven.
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
}

# configure FILE KEY=VALUE...
configure() {
    local file=$home/conf/$1-site.xml setting value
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
    local core=("hadoop.tmp.dir=$home/data") quick=-XX:TieredStopAtLevel=1
    local mapred=(mapreduce.client.completion.pollinterval=50 mapreduce.client.progressmonitor.pollinterval=50
        "mapreduce.jobtracker.staging.root.dir=$home/staging")
    mkdir -p "$home/conf" "$home/tmp" "$home/logs"
    printf '%s\n' log4j.rootLogger=INFO,console log4j.appender.console=org.apache.log4j.ConsoleAppender \
        log4j.appender.console.target=System.err log4j.appender.console.layout=org.apache.log4j.PatternLayout \
        'log4j.appender.console.layout.ConversionPattern=%d{ISO8601} %p %c{2}: %m%n' >"$home/conf/log4j.properties"
    if [[ $mode == yarn ]]; then
        core+=(fs.defaultFS=hdfs://127.0.0.1:8020)
        mapred+=(mapreduce.framework.name=yarn "mapreduce.application.classpath=$cache/jars/*"
            mapreduce.jobhistory.address=127.0.0.1:10020 yarn.app.mapreduce.am.resource.mb=768
            "yarn.app.mapreduce.am.command-opts=-Xmx512m $quick" yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms=100
            "mapreduce.admin.map.child.java.opts=$quick" "mapreduce.admin.reduce.child.java.opts=$quick")
        configure hdfs dfs.replication=1 dfs.namenode.safemode.extension=0 dfs.datanode.hostname=127.0.0.1
        configure yarn yarn.resourcemanager.hostname=127.0.0.1 yarn.nodemanager.hostname=127.0.0.1 \
            yarn.resourcemanager.scheduler.class=org.apache.hadoop.yarn.server.resourcemanager.scheduler.fifo.FifoScheduler \
            yarn.resourcemanager.nodemanagers.heartbeat-interval-ms=100 yarn.scheduler.minimum-allocation-mb=128 \
            yarn.nodemanager.aux-services=mapreduce_shuffle yarn.nodemanager.resource.memory-mb=8192 \
            yarn.nodemanager.vmem-check-enabled=false yarn.nodemanager.disk-health-checker.enable=false \
            "yarn.nodemanager.log-dirs=$home/logs/containers"
    fi
    configure core "${core[@]}"
    configure mapred "${mapred[@]}"
}

[[ $# -gt 1 && ($1 == local || $1 == yarn) ]] || fail "usage: with-hadoop.sh local|yarn COMMAND..." 2
mode=$1
shift
java=$(type -P java) || fail "cannot find java"
JAVA_HOME=${JAVA_HOME:-$("$java" -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p')}

home=$(mktemp -d "${TMPDIR:-/tmp}/with-hadoop.XXXXXXXX")
trap 'chmod -R u+w "$home"; rm -rf "$home"' EXIT
find_jars
write_configuration
mkdir "$home/bin"
ln -s "$here/test-cluster/hadoop" "$home/bin/hadoop"
export JAVA_HOME HADOOP_STREAMING_JAR HADOOP_HOME=$home WITH_HADOOP_JARS=$cache/jars PATH=$home/bin:$PATH

if [[ $mode == local ]]; then
    "$@"
else
    # That cluster runs anyone's code, and some of its ports listen on every interface.
    isolation=(--net --uts --pid --fork --kill-child --mount-proc)
    ((EUID == 0)) || isolation+=(--map-root-user)
    unshare "${isolation[@]}" true || fail "yarn needs Linux namespaces, and unshare could not make them"
    unshare "${isolation[@]}" "$here/test-cluster/in-namespace.sh" "$@"
fi
