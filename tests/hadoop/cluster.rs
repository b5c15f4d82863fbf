//! A master and three workers, each in a network of its own, and an object store.

use super::*;

const OPTIONS: &str =
    "--engine hadoop --reducers 2 -D mapreduce.job.maps=2 -D mapreduce.task.io.sort.mb=4";

/// Runs the three jobs side by side, each by the shell function `run NAME JOB...`, and returns
/// what they said.
fn three_jobs(plan: &str, functions: &str) -> Vec<Outcome> {
    let jobs = [
        ("ranks", "pagerank --iterations 2"),
        ("paths", "sssp --source 0 --paths"),
        ("labels", "components"),
    ];
    let edges = support::graphs::edge_list(&shallow()).repeat(20);
    let budget = if plan == "disk" { "14K" } else { "4K" };
    let run = |(name, job): (&str, &str)| {
        let script = format!(
            "export TMPDIR=$PWD; input=/tmp/$$-{name}; hadoop fs -put edges $input
            {functions}
            run {name} mrgraph {job} {OPTIONS} --plan {plan} --memory {budget} hdfs://$input"
        );
        let outcome =
            assert_same(&[("edges", edges.as_bytes())], &script, &format!("mrgraph {job} edges"));
        assert_eq!(
            outcome.plan(),
            plan_that_runs(job, plan, Mappers::Several),
            "{}",
            outcome.stderr
        );
        eprintln!("{job}:\n{}", outcome.stderr);
        outcome
    };
    std::thread::scope(|scope| {
        jobs.map(|job| scope.spawn(move || run(job))).map(|thread| thread.join().unwrap()).into()
    })
}

#[test]
fn the_bytes_are_those_of_one_machine() {
    for plan in ["disk", "rounds"] {
        three_jobs(plan, r#"run() { "${@:2}"; }"#);
    }
    let used =
        shell(".", "ls $HADOOP_HOME/logs/containers/*/* -d | xargs -n 1 dirname | sort -u | wc -l");
    assert_eq!(used.text().trim(), "3", "not every worker ran a task");
}

/// Speculation is on and eager. Each driver is killed during its second job, and started again.
/// Then one job has a worker killed while one of its tasks runs there.
#[test]
fn they_stay_so_when_things_go_wrong() {
    let functions = r#"run() {
        local job=("${@:2}" --work-dir $input-work) worker
        for setting in map.speculative=true reduce.speculative=true job.speculative.retry-after-no-speculate=200 \
            job.speculative.slowtaskthreshold=0; do job+=(-D mapreduce.$setting); done
        "${job[@]}" 2>log & until grep -q '^step 1' log; do kill -0 $!; sleep 0.2; done
        sleep 8; kill -9 $!; wait $! || :
        "${job[@]}" &
        if [[ $1 == ranks ]]; then
            until worker=$(test-worker busy); do kill -0 $!; sleep 0.1; done
            test-worker kill $worker; echo "killed $worker" >&2
        fi
        wait $!
        [[ $1 != ranks ]] || test-worker start $worker
    }"#;
    for plan in ["disk", "rounds"] {
        let outcomes = three_jobs(plan, functions);
        assert!(outcomes.iter().all(|outcome| outcome.stderr.contains("kept from an earlier run")));
        assert!(outcomes[0].stderr.contains("killed worker"));
    }
}

/// The first attempt of one reducer stalls, so only a speculative second one can finish the job.
/// After speculating on a mapper, Hadoop would rest until the stalled attempt looked finished.
#[test]
fn a_speculative_attempt_may_win() {
    let script = format!(
        r#"mkdir other; cp $MRGRAPH_BIN/reverse-map other
        printf '#!/bin/sh\ncase $mapreduce_task_attempt_id in *r_000001_0) touch %s/stalled; cat >input; sleep 500;; esac\nexec %s "$@"\n' \
            $PWD $MRGRAPH_BIN/reverse-reduce >other/reverse-reduce
        timeout 400 mrgraph reverse edges {OPTIONS} --cluster-binaries other -D mapreduce.reduce.speculative=true \
            -D mapreduce.map.speculative=false -D mapreduce.job.speculative.retry-after-no-speculate=200; test -e stalled"#
    );
    assert_same(&[("edges", edges(2000).as_bytes())], &script, "mrgraph reverse edges");
}

#[test]
fn a_job_reads_from_an_object_store_and_writes_to_it() {
    let script = r#"export HADOOP_CLASSPATH="$WITH_HADOOP_S3_JARS/*"; store=()
        for setting in endpoint=$WITH_HADOOP_S3 endpoint.region=us-east-1 path.style.access=true access.key=made-up secret.key=made-up \
            aws.credentials.provider=org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider; do store+=(-D fs.s3a.$setting); done
        hadoop fs "${store[@]}" -mkdir -p s3a://graphs/in/day=1
        hadoop fs "${store[@]}" -put edges s3a://graphs/in/day=1/part-0
        mrgraph pagerank s3a://graphs/in -o s3a://graphs/out/ranks/ --engine hadoop "${store[@]}" -D mapreduce.job.maps=2 \
            -D "mapreduce.application.classpath=$WITH_HADOOP_JARS/*,$HADOOP_CLASSPATH"
        test "$(hadoop fs "${store[@]}" -ls -C -R s3a://graphs/out | xargs -n 1 basename | xargs)" = 'ranks _SUCCESS part-00000'
        grep -E 'PUT /graphs/out/ranks/[_p]' $HADOOP_HOME/logs/s3.log | tail -n 1 | grep -q _SUCCESS
        hadoop fs "${store[@]}" -cat s3a://graphs/out/ranks/part-00000"#;
    let table = format!("to,from,weight\n{}", edges(2000));
    assert_same(&[("edges", table.as_bytes())], script, "mrgraph pagerank edges");
}
