//! Which plan a run must report, and the budgets at which that changes.

use itertools::Itertools;

pub const PLANS: [&str; 3] = ["memory", "disk", "rounds"];

#[derive(Clone, Copy, PartialEq)]
pub enum Mappers {
    /// The local engine.
    One,
    /// Hadoop and the simulator.
    Several,
}

/// Whether the job, with its options, has the plan `rounds`.
pub fn has_rounds(job: &str) -> bool {
    match job.split(' ').next().unwrap() {
        "cycles" | "paths" | "bridges" | "suggest" | "walks" => false,
        "betweenness" => !job.contains("--weighted"),
        _ => true,
    }
}

/// A budget that makes the job use `rounds` on a random case, or `disk` if it has no such plan.
pub fn tight_budget(job: &str) -> &'static str {
    if has_rounds(job) { "--memory=4K" } else { "--memory=20K" }
}

/// The plan that runs when the job, with its options, is given `--plan asked`.
pub fn plan_that_runs<'a>(job: &str, asked: &'a str, mappers: Mappers) -> Option<&'a str> {
    match job.split(' ').next().unwrap() {
        "dedup" | "top-terms" | "top-purchases" => None,
        "actor-triplets" if !job.contains("--pairwise") => None,
        "clustering" if job.replace('=', " ").contains("--method two-hop") => Some("rounds"),
        "adjacency" | "reverse" | "degrees" | "count-items" | "costars" | "max-weight"
            if mappers == Mappers::Several =>
        {
            Some("rounds")
        }
        // These keep no edges.
        "degrees" if job.contains("--weighted") && asked == "disk" => Some("memory"),
        "components" | "max-weight" if asked == "disk" => Some("memory"),
        _ => Some(asked),
    }
}

/// The plan that the step lines show, which must not be several.
#[track_caller]
pub fn plan_shown(steps: &str) -> Option<&str> {
    let plans = steps.lines().filter(|line| line.starts_with("step "));
    let plans = plans.filter_map(|line| line.split_once(" plan ")?.1.split([',', ';', ' ']).next());
    plans.unique().at_most_one().unwrap_or_else(|_| panic!("several plans ran: {steps}"))
}

/// By bisection, a budget in bytes that is enough where one byte less is not.
pub fn least_budget(mut is_enough: impl FnMut(usize) -> bool) -> usize {
    let (mut low, mut high) = (4 << 10, 1 << 20);
    while high - low > 1 {
        let middle = (low + high) / 2;
        *(if is_enough(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
