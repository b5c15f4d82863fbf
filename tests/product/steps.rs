//! Searches and label propagation take no more steps than they need.

use std::collections::HashMap;

use itertools::Itertools;

use crate::support::graphs::{edge_list, grid, numbered};
use crate::support::plans::PLANS;
use crate::support::reference::Graph;
use crate::support::run;

/// With positive weights, only the true distances from node 0 are each the least on offer.
fn assert_shortest(graph: &Graph, rows: &str) {
    let rows = rows.lines().map(|row| row.split_once('\t').unwrap());
    let found: HashMap<&str, f64> = rows.map(|(node, far)| (node, far.parse().unwrap())).collect();
    let offers = graph.edges.iter().map(|(a, b, weight)| (&*b.0, found[&*a.0] + weight));
    assert!(
        found == offers.chain([("0", 0.0)]).into_grouping_map().min_by(|_, a, b| a.total_cmp(b))
    );
}

#[test]
fn a_search_of_a_grid_runs_to_a_standstill_in_each_partition() {
    let graph = grid(100);
    let outcome = run("sssp --source=0 --plan=rounds --memory=256K", edge_list(&graph));
    assert_shortest(&graph, &outcome.text());
    assert_eq!(outcome.plan(), Some("rounds"));
    assert!(outcome.steps() <= 50, "{}", outcome.stderr);
}

#[test]
fn a_search_stops_once_its_target_is_settled() {
    // Each hop of this path leaves its partition.
    let path = (0..80).map(|hop| hop % 2 * 100 + hop / 2);
    let edges = edge_list(&numbered(path.clone().tuple_windows().map(|(a, b)| (a, b, 2.0))));
    for (job, length) in [("bfs", 1), ("sssp", 2)] {
        let search = format!("{job} --source=0 --plan=rounds");
        let (full, near) = (run(&search, &edges), run(&format!("{search} --target=1"), &edges));
        let rows =
            path.clone().enumerate().map(|(hops, node)| format!("{node}\t{}\n", hops * length));
        assert_eq!(full.text(), rows.sorted().join(""));
        assert_eq!(near.text(), format!("1\t{}\t0,100,1\n", 2 * length));
        assert!(2 * near.steps() < full.steps(), "{}\n{}", near.stderr, full.stderr);
    }
}

#[test]
fn label_propagation_stops_when_no_label_changes() {
    // In a clique, the first round leaves only the first node astray, and the second brings it in.
    let cliques = (0..40).array_combinations().filter(|[a, b]| a % 8 == b % 8);
    let graph = numbered(cliques.map(|[a, b]| (a, b, 1.0)));
    for plan in PLANS {
        let outcome = run(
            &format!("communities --iterations=100 --counters --plan={plan}"),
            edge_list(&graph),
        );
        assert_eq!(outcome.text(), graph.communities(100));
        assert_eq!(outcome.plan(), Some(plan));
        let supersteps =
            outcome.counter("figure_supersteps").unwrap_or(outcome.supersteps() as u64);
        assert!((3..=5).contains(&supersteps), "{}", outcome.stderr);
    }
}
