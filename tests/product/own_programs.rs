//! Vertex programs that are not the crate's own, as commands. `cargo test` builds them as examples.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::support::graphs::{dense, edge_list};
use crate::support::plans::PLANS;
use crate::support::{Outcome, example, folder_with, shell};

fn run(name: &str, line: &str, input: &str) -> Outcome {
    Outcome::of(example(name).args(line.split(' ')), input)
}

#[test]
fn the_sample_prints_the_widest_paths_under_every_plan() {
    let graph = dense();
    let mut widths: BTreeMap<_, f64> =
        graph.nodes.iter().map(|node| (node.to_string(), 0.0)).collect();
    widths.insert("7".to_owned(), f64::INFINITY);
    for (_, (a, b, weight)) in (0..widths.len()).cartesian_product(&graph.edges) {
        let width = widths[&a.0].min(*weight).max(widths[&b.0]);
        widths.insert(b.to_string(), width);
    }
    let expected = widths.iter().map(|(node, width)| format!("{node}\t{width}\n")).join("");
    assert!(widths.values().map(|width| width.to_bits()).unique().count() > 3);

    let folder = folder_with(&[("edges", edge_list(&graph).as_bytes())]);
    shell(&folder, "mrgraph prepare edges -o prepared && gzip -k edges").text();
    for (plan, input) in PLANS.into_iter().cartesian_product(["edges", "edges.gz", "prepared"]) {
        let line = format!("--source=7 --plan={plan} {}/{input}", folder.path().display());
        let outcome = run("widest", &line, "");
        assert_eq!((outcome.text(), outcome.plan()), (expected.clone(), Some(plan)), "{line}");
    }
}

#[test]
fn the_sample_has_the_options_and_the_errors_of_a_job() {
    let csv = run("widest", "--source=a --top=2 --output-format=csv", "a,b,3\nb,c,2\n");
    assert_eq!(csv.text(), "node,width\na,inf\nb,3\n");
    assert!(run("widest", "--help", "").text().contains("--source <ID>"));
    run("widest", "--source=z", "a b 3\n").assert_fails(1, &["--source 'z' is not a node"]);
    run("widest", "--source=a", "a b 3\nb c -1\n").assert_fails(1, &["2", "negative"]);
    run("widest", "--source=a --damping=1", "").assert_fails(2, &["--damping"]);
}

#[test]
fn a_panic_or_an_error_in_a_program_fails_the_job_under_every_plan() {
    const EDGES: &str = "b a\nb c\nd c\n";
    for plan in PLANS {
        assert_eq!(
            run("faulty", &format!("--plan={plan}"), EDGES).text(),
            "a\ta\nb\ta\nc\tb\nd\tc\n"
        );
        for fault in ["init", "compute", "advance", "answer"] {
            let outcome = run("faulty", &format!("--plan={plan} --fault={fault}"), EDGES);
            outcome.assert_fails(1, &[&format!("a fault in {fault}")]);
        }
        run("faulty", &format!("--plan={plan} --fault=type"), EDGES)
            .assert_fails(2, &["types of its columns"]);
    }
}

#[test]
fn a_program_keeps_a_parameter_that_is_named_like_an_option_for_spark() {
    assert_eq!(run("faulty", "--conf=0.9", "b a\n").text(), "a\ta\nb\ta\n");
    assert!(run("faulty", "--help", "").text().contains("--spark-conf <KEY=VALUE>"));
}
