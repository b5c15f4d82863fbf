//! The parts of the Hadoop engine that need no Hadoop. The logs were recorded from Hadoop 3.5.0.

use crate::support::{Outcome, ROOT, command, folder_with, shell};

/// Reads a log, after a filter, as the engine does after a job. Then asks whether to go on.
fn read(log: &str, filter: &str) -> Outcome {
    let script = format!(
        r#"cd scripts; source lib/job.sh
        counters=''; counters_in_log <({filter} ../tests/hadoop-logs/{log}); keep_counters "$counters"; read_counter moving; echo "$counters""#
    );
    shell(ROOT, &script)
}

#[test]
fn counters_come_from_the_block_after_the_job_s_end() {
    for log in ["local.log", "yarn.log"] {
        assert_eq!(read(log, "cat").text(), "answered=0 moving=2\n", "{log}");
    }
}

#[test]
fn a_counter_that_is_missing_is_an_error_and_not_zero() {
    for log in ["local.log", "yarn.log"] {
        read(log, "sed s/moving=/other=/").assert_fails(1, &["'moving' could not be read"]);
        // A site's layout may cut the block short, or add to its last line. Then none of it counts.
        for filter in
            ["grep -v moving=", "sed '/completed successfully/q'", "sed s/moving=2/moving=2x/"]
        {
            read(log, filter).assert_fails(1, &["'answered' could not be read"]);
        }
    }
}

#[test]
fn a_job_s_id_is_found() {
    let id =
        shell(ROOT, "source scripts/lib/hadoop-log.sh; job_id_in_log tests/hadoop-logs/yarn.log")
            .text();
    assert!(
        id.starts_with("job_")
            && id.trim_end().split('_').skip(1).all(|part| part.parse::<u64>().is_ok()),
        "{id}"
    );
}

#[test]
fn the_streaming_jar_is_found_where_each_distribution_puts_it() {
    for (launcher, jar) in [
        (
            "opt/hadoop-3/bin/hadoop",
            "opt/hadoop-3/share/hadoop/tools/lib/hadoop-streaming-3.4.1.jar",
        ),
        ("usr/lib/hadoop/bin/hadoop", "usr/lib/hadoop-mapreduce/hadoop-streaming.jar"),
        ("usr/bin/hadoop", "usr/lib/hadoop-mapreduce/hadoop-streaming-2.10.1-amzn-4.jar"),
        ("usr/bin/hadoop", "usr/lib/hadoop/hadoop-streaming.jar"),
        ("usr/bin/hadoop", "usr/lib/hadoop/tools/lib/hadoop-streaming-3.3.6.jar"),
    ] {
        let folder = folder_with(&[(launcher, b""), (jar, b"")]);
        let script = format!(
            r#"mkdir -p links/bin; ln -s ../{launcher} links/next; ln -s ../next links/bin/hadoop; chmod +x {launcher}
            unset HADOOP_HOME HADOOP_MAPRED_HOME HADOOP_STREAMING_JAR; PATH=$PWD/links/bin:$PATH
            source {ROOT}/scripts/lib/hadoop-client.sh; find_hadoop; echo "${{streaming[2]#$(pwd -P)/}}""#
        );
        assert_eq!(shell(&folder, &script).text().trim_end(), jar);
    }
}

#[test]
fn only_a_fault_of_the_machine_fails_an_attempt() {
    let mapper = |input: &[u8]| {
        Outcome::of(command("reverse-map").arg("--relay").env("TMPDIR", "/no/such/disk"), input)
    };
    for bad_data in [&b"a b\nlonely\n"[..], b"\x1f\x8b\x08 is no gzip"] {
        assert!(mapper(bad_data).text().starts_with("\terror-"));
    }
    // A zip archive must be copied to a scratch file.
    mapper(b"PK\x03\x04").assert_fails(74, &["/no/such/disk"]);
}
