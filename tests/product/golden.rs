//! The cases under `testdata/JOB/CASE/`. `docs/architecture.md` describes their files.

use std::fs;
use std::path::Path;

use crate::support::{ROOT, entries, jobs, shell};

fn check(case: &Path, prelude: &str) {
    let read =
        |name: &str| fs::read(case.join(name)).ok().map(|bytes| String::from_utf8(bytes).unwrap());
    let outcome = shell(case, &format!("{prelude}\n{}", read("command").unwrap()));
    let status = read("expected.status").map_or(0, |status| status.trim().parse().unwrap());
    let context = format!("{} {prelude}: {}", case.display(), outcome.stderr);
    assert_eq!(outcome.status, Some(status), "{context}");
    assert_eq!(
        String::from_utf8(outcome.stdout).unwrap(),
        read("expected").unwrap_or_default(),
        "{context}"
    );
    let messages: String =
        outcome.stderr.split_inclusive('\n').filter(|line| !line.starts_with("step ")).collect();
    assert_eq!(messages, read("expected.stderr").unwrap_or_default(), "{context}");
}

#[test]
fn every_job_has_cases_and_they_hold_at_any_budget() {
    for job in jobs() {
        let cases = entries(Path::new(ROOT).join("testdata").join(&job));
        assert!(!cases.is_empty(), "{job} has no golden case");
        for case in cases {
            check(&case, "");
            check(&case, r#"mrgraph() { command mrgraph "$1" --memory=4K "${@:2}"; }"#);
        }
    }
}
