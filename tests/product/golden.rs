//! The cases under `testdata/JOB/CASE/`. `docs/architecture.md` describes their files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::plans::{Mappers, PLANS, has_rounds, plan_that_runs};
use crate::support::{Outcome, ROOT, entries, jobs, shell};

fn check(case: &Path, options: &str) -> Outcome {
    let prelude = format!(r#"mrgraph() {{ command mrgraph "$1" {options} "${{@:2}}"; }}"#);
    let read =
        |name: &str| fs::read(case.join(name)).ok().map(|bytes| String::from_utf8(bytes).unwrap());
    let outcome = shell(case, &format!("{prelude}\n{}", read("command").unwrap()));
    let status = read("expected.status").map_or(0, |status| status.trim().parse().unwrap());
    let context = format!("{} {options}: {}", case.display(), outcome.stderr);
    assert_eq!(outcome.status, Some(status), "{context}");
    assert_eq!(
        str::from_utf8(&outcome.stdout).unwrap(),
        read("expected").unwrap_or_default(),
        "{context}"
    );
    let is_about_steps = |line: &str| {
        line.starts_with("step ")
            || ["very many steps", "the faster plan"].iter().any(|words| line.contains(words))
    };
    let messages: String =
        outcome.stderr.split_inclusive('\n').filter(|line| !is_about_steps(line)).collect();
    assert_eq!(messages, read("expected.stderr").unwrap_or_default(), "{context}");
    outcome
}

fn cases() -> impl Iterator<Item = PathBuf> {
    jobs().into_iter().flat_map(|job| {
        let cases = entries(Path::new(ROOT).join("testdata").join(&job));
        assert!(!cases.is_empty(), "{job} has no golden case");
        cases
    })
}

#[test]
fn every_job_has_cases_and_they_hold_at_any_budget() {
    for case in cases() {
        check(&case, "");
        check(&case, "--memory=4K");
    }
}

#[test]
fn the_cases_hold_under_each_plan() {
    for case in cases() {
        let command = fs::read_to_string(case.join("command")).unwrap();
        // A dry run prints its options.
        if command.contains("--dry-run") {
            continue;
        }
        let job = command.split_once("mrgraph ").map_or("", |(_, job)| job);
        for plan in PLANS.into_iter().filter(|&plan| plan != "rounds" || has_rounds(job)) {
            let outcome = check(&case, &format!("--plan={plan}"));
            if let (Some(job), Some(0)) = (command.strip_prefix("mrgraph "), outcome.status) {
                let expected = plan_that_runs(job, plan, Mappers::One);
                assert_eq!(outcome.plan(), expected, "{} under {plan}", case.display());
            }
        }
    }
}
