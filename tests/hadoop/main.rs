//! The Hadoop engine on real Hadoop, byte for byte against the local engine.
//!
//! `make test-hadoop` runs `yarn` with HDFS and YARN, and the rest with the local job runner.
//! Only `make test-cluster` runs `cluster`.

mod cluster;
mod runner;
mod site_damage;
mod site_input;
mod site_output;
mod site_setup;
#[path = "../support/mod.rs"]
mod support;
mod yarn;

use support::cases::{Case, case};
use support::graphs::numbered;
use support::plans::{Mappers, plan_that_runs};
use support::reference::{Graph, Id};
use support::{Outcome, command, folder_with, jobs, mrgraph, shell};

const HADOOP: &str = "--engine hadoop --reducers 3 -D mapreduce.task.io.sort.mb=4";

/// Checks the case against its reference and the local engine, in splits of that many bytes.
fn on_hadoop(case: &Case, options: &str, split: usize) -> Outcome {
    let splits = format!("-D fs.local.block.size={split} -D mapreduce.job.maps=3");
    let outcome = Outcome::of(
        command("mrgraph")
            .args(case.with(&format!("{HADOOP} {splits} {options}")))
            .env("LC_ALL", "C"),
        &case.input,
    );
    case.check(&outcome.text());
    assert_eq!(
        outcome.text(),
        mrgraph(&case.arguments, &case.input).text(),
        "{:?}",
        case.arguments
    );
    outcome
}

/// Like [`on_hadoop`] under a forced plan, with three mappers.
fn under(plan: &str, case: &Case, budget: &str) -> Outcome {
    let outcome =
        on_hadoop(case, &format!("--plan {plan} --memory {budget}"), case.input.len() / 3);
    let expected = plan_that_runs(&case.line(), plan, Mappers::Several);
    assert_eq!(outcome.plan(), expected, "{}", outcome.stderr);
    outcome
}

/// Two stars with linked leaves. Every superstep is a job, so no path has more than two hops.
fn shallow() -> Graph {
    let spokes = (2..40).map(|leaf| (leaf % 2, leaf, (leaf % 5) as f64));
    numbered(spokes.chain((2..20).map(|leaf| (leaf, leaf + 20, 0.5))))
}

/// Checks that two commands print the same, given `$H` for the Hadoop options.
#[track_caller]
fn assert_same(files: &[(&str, &[u8])], on_hadoop: &str, locally: &str) -> Outcome {
    let folder = folder_with(files);
    let outcome = shell(&folder, &format!("set -e; export LC_ALL=C; H='{HADOOP}'\n{on_hadoop}"));
    let expected = shell(&folder, locally).text();
    assert!(
        !expected.is_empty() && outcome.text() == expected,
        "{}\nshould be\n{expected}",
        outcome.text()
    );
    outcome
}

/// Shell code that puts a launcher before the real one. It notes each call in `calls`, and runs
/// the code in `before` first, if there is such a file.
const WATCH: &str = r#"mkdir -p watch/bin; : >calls
printf '%s\n' '#!/usr/bin/env bash' "here=$PWD; real=$(type -P hadoop); export HADOOP_HOME=$HADOOP_HOME" \
    'echo "$*" >>$here/calls; [[ ! -e $here/before ]] || source $here/before; exec $real "$@"' >watch/bin/hadoop
chmod +x watch/bin/hadoop
mrgraph() { HADOOP_HOME=$PWD/watch command mrgraph "$@"; }
"#;

/// Shell code that gives every later JVM a logger that shows only warnings.
const QUIET_LOGGER: &str = r#"sed 's/=INFO/=WARN/' "$HADOOP_HOME/conf/log4j.properties" >quiet.properties
export JAVA_TOOL_OPTIONS=-Dlog4j.configuration=file:$PWD/quiet.properties
"#;

fn edges(count: usize) -> String {
    (0..count).map(|at| format!("{},{},{}\n", at % 97, at * at % 89, at % 7)).collect()
}
