//! What a run says of its steps.

use itertools::Itertools;

use crate::support::graphs::{edge_list, grid};
use crate::support::run;

/// The lines without their times.
fn said(line: &str, input: &str) -> Vec<String> {
    let stderr = run(line, input).stderr;
    stderr.lines().map(|line| line.split(" (").next().unwrap().to_owned()).collect()
}

#[test]
fn each_step_has_a_line_unless_quiet() {
    assert_eq!(said("top-terms", "a b\nc\n"), ["step 1: read 2 lines", "step 2: ranked the rows"]);
    assert_eq!(run("top-terms --quiet", "a b\n").stderr, "");
}

#[test]
fn a_line_gives_the_graph_the_plan_and_the_change() {
    // The ranks go from 0.5 each to 0.3 and 0.7.
    assert_eq!(
        said("pagerank --memory=1M --damping=0.8 --tolerance=0.5", "a b\n"),
        ["step 1: read 1 edge and 2 nodes; plan memory, since it fits --memory 1M; \
          stopped after round 1, with a change of 0.4 against a tolerance of 0.5"]
    );
    let in_rounds = said("pagerank --plan=rounds --iterations=1", "a b\n");
    assert!(
        in_rounds[7].starts_with("step 8: stopped after round 1, with a change of 0.4"),
        "{in_rounds:?}"
    );
}

#[test]
fn a_search_counts_the_nodes_that_are_still_active() {
    let lines = said("bfs --source=a --plan=rounds", "a b\n");
    assert!(
        lines[5].starts_with("step 6: started the supersteps, with ")
            && lines[5].ends_with(" still active"),
        "{lines:?}"
    );
}

#[test]
fn raw_counters_are_behind_a_flag() {
    assert!(!run("pagerank --plan=rounds --iterations=2", "a b\n").stderr.contains('='));
    assert_eq!(run("pagerank --counters", "a b\n").counter("nodes"), Some(2));
}

#[test]
fn the_memory_that_is_advised_brings_the_faster_plan() {
    let edges = edge_list(&grid(40)).repeat(10);
    for job in ["pagerank --iterations=1", "triangles", "degrees", "bfs --source=0 --max-hops=1"] {
        let mut budget = "32K".to_owned();
        for plan in ["rounds", "disk", "memory"] {
            let outcome = run(&format!("{job} --memory={budget}"), &edges);
            assert_eq!(outcome.plan(), Some(plan), "{job}: {}", outcome.stderr);
            let advice =
                outcome.stderr.lines().filter_map(|line| line.strip_prefix("mrgraph: --memory "));
            let advice = advice.at_most_one().ok().unwrap();
            assert_eq!(advice.is_some(), plan != "memory", "{}", outcome.stderr);
            budget = advice.unwrap_or_default().split(' ').next().unwrap().to_owned();
        }
    }
}
