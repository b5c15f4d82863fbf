//! The quick ways that only a large enough graph takes, against plain ways to the same result.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use itertools::Itertools;

use crate::support::{folder_with, run, shell};

type Edge = (usize, usize, u32);

/// Every node has an edge, and a few of them send most of the edges.
fn skewed(nodes: usize, edges: usize) -> Vec<Edge> {
    let random = &mut fastrand::Rng::with_seed(30);
    let edge = |at: usize| {
        let source = (random.f64().powi(8) * nodes as f64) as usize * 7919 % nodes;
        let target = if at < nodes { at } else { (random.f64().powi(3) * nodes as f64) as usize };
        (source, target * 7919 % nodes, [0, 1, 255, random.u32(..256)][random.usize(..24).min(3)])
    };
    (0..edges).map(edge).collect()
}

fn text(edges: &[Edge]) -> String {
    edges.iter().map(|(source, target, weight)| format!("{source}\t{target}\t{weight}\n")).collect()
}

/// The rows of a search from node 0 that goes no farther than `limit`.
fn dijkstra(nodes: usize, edges: impl Iterator<Item = Edge>, limit: u32) -> String {
    let lists = edges.into_group_map_by(|edge| edge.0);
    let (mut settled, mut heap) = (BTreeMap::new(), BinaryHeap::from([Reverse((0, 0))]));
    while let Some(Reverse((distance, node))) = heap.pop() {
        if distance <= limit && !settled.contains_key(&node) {
            settled.insert(node, distance);
            let edges = lists.get(&node).into_iter().flatten();
            heap.extend(edges.map(|&(_, target, weight)| Reverse((distance + weight, target))));
        }
    }
    let shown = |node| settled.get(&node).map_or("inf".to_owned(), u32::to_string);
    (0..nodes).map(|node| format!("{node}\t{}\n", shown(node))).sorted().collect()
}

#[test]
fn searches_on_several_threads_find_dijkstra_s_distances() {
    const NODES: usize = 40_000;
    let edges = skewed(NODES, 300_000);
    let folder = folder_with(&[("edges", text(&edges).as_bytes())]);
    shell(&folder, "mrgraph prepare edges -o graph.mrg").text();
    let unweighted = edges.iter().map(|&(source, target, _)| (source, target, 1));
    for (job, expected) in [
        ("sssp", dijkstra(NODES, edges.iter().copied(), u32::MAX)),
        ("sssp --max-distance=40.5", dijkstra(NODES, edges.iter().copied(), 40)),
        ("bfs", dijkstra(NODES, unweighted, u32::MAX)),
    ] {
        for input in ["edges", "graph.mrg"] {
            let line = format!("mrgraph {job} {input} --source=0 --threads=3");
            assert!(shell(&folder, &line).text() == expected, "{line}");
        }
    }
}

/// The plan `rounds` keeps no copies of messages.
#[test]
fn copies_of_the_hubs_messages_change_no_score() {
    let folder = folder_with(&[("edges", text(&skewed(140_000, 300_000)).as_bytes())]);
    shell(&folder, "mrgraph prepare edges -o graph.mrg").text();
    for job in ["pagerank --iterations=10", "eigenvector --iterations=5 --weighted"] {
        let expected = shell(&folder, &format!("mrgraph {job} edges --plan=rounds")).text();
        for (input, plan) in
            ["edges", "graph.mrg"].into_iter().cartesian_product(["memory", "disk"])
        {
            let line = format!("mrgraph {job} {input} --plan={plan} --threads=3");
            assert!(shell(&folder, &line).text() == expected, "{line}");
        }
    }
}

/// The plan `rounds` sums each list by itself.
#[test]
fn running_totals_pass_over_long_lists_empty_ones_and_gaps() {
    let mut edges = skewed(6000, 120_000);
    edges.retain(|&(_, target, _)| target % 5 != 1 && !(2000..3100).contains(&target));
    // Merging these repeats leaves wide gaps between the last lists.
    let last = edges.iter().copied().filter(|&(_, target, _)| target > 4500).collect_vec();
    let edges = text(&edges) + &text(&last).repeat(3);
    for job in ["pagerank", "hits", "eigenvector"] {
        let [expected, in_memory, on_disk] = ["rounds", "memory", "disk"]
            .map(|plan| run(&format!("{job} --iterations=3 --plan={plan}"), &edges).text());
        assert!(in_memory == expected && on_disk == expected, "{job}");
    }
}

#[test]
fn fifty_bytes_hold_a_node_with_a_small_id() {
    const NODES: usize = 100_000;
    let path: String = (1..NODES).map(|node| format!("{} {node}\n", node - 1)).collect();
    for job in ["pagerank --iterations=1", "sssp --source=0", "degrees"] {
        let outcome = run(&format!("{job} --plan=disk --memory={}", 50 * NODES), &path);
        assert_eq!(outcome.text().lines().count(), NODES, "{job}");
    }
}

/// Long stretches of small integers, each ended by one other id.
#[test]
fn ids_and_lines_of_every_length_are_read_as_they_are() {
    let random = &mut fastrand::Rng::with_seed(31);
    let others =
        ["007", "00", "-1", "1.0", "99999999", "100000000", "x", "é", "a-rather-long-name"];
    let (mut text, mut heaviest) = (String::new(), BTreeMap::new());
    for line in 1..120_000 {
        let source = match line % 9000 {
            0 => others[line / 9000 % others.len()].to_owned(),
            _ => (random.u32(..30_000) >> random.u32(..15)).to_string(),
        };
        let (weight, note) = (random.u32(..) >> random.u32(..32), "n".repeat(1 + line / 7 % 90));
        text += &format!("{source}\t{}\t{weight}\t{note}\n", random.u32(..500));
        let known = heaviest.entry(source).or_insert(0);
        *known = weight.max(*known);
    }
    let expected: String =
        heaviest.iter().map(|(node, weight)| format!("{node}\t{weight}\n")).collect();
    for options in ["--threads=1", "--threads=3", "--threads=3 --memory=8M"] {
        assert!(run(&format!("max-weight {options}"), &text).text() == expected, "{options}");
    }
}
