//! Reading the client's log, on logs that were recorded from Hadoop 3.5.0.

use crate::support::{Outcome, ROOT, shell};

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
        read(log, "grep -v moving=").assert_fails(1, &["'moving' could not be read"]);
        read(log, "sed '/completed successfully/q'").assert_fails(1, &["could not be read"]);
        read(log, "sed 's/moving=2/moving=2x/'").assert_fails(1, &["unreadable"]);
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
