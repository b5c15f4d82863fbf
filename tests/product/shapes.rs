//! The shapes that break careless searches, with answers in closed form.

use itertools::Itertools;

use crate::support::graphs::{edge_list, grid};
use crate::support::{Outcome, assert_close, folder_with, run, shell};

const MILLION: usize = 1_000_000;

fn text(edges: impl IntoIterator<Item = (usize, usize)>) -> String {
    edges.into_iter().map(|(a, b)| format!("{a}\t{b}\n")).collect()
}

fn rows<T: std::fmt::Display>(nodes: usize, value: impl Fn(usize) -> T) -> String {
    (0..nodes).map(|node| format!("{node}\t{}\n", value(node))).sorted().collect()
}

#[track_caller]
fn check(job: &str, edges: &str, expected: &str) {
    for plan in ["memory", "disk"] {
        assert!(
            run(&format!("{job} --plan={plan}"), edges).text() == expected,
            "{job} under {plan}"
        );
    }
}

#[test]
fn a_path_of_a_million_nodes() {
    let path = text((0..MILLION).tuple_windows());
    check("strong-components", &path, &rows(MILLION, |node| node));
    check("k-core", &path, &rows(MILLION, |_| 1));
}

#[test]
fn a_cycle_of_a_million_nodes() {
    let cycle = text((0..MILLION).map(|node| (node, (node + 1) % MILLION)));
    check("strong-components --sizes", &cycle, "0\t1000000\n");
    check("k-core --top=1", &cycle, "0\t2\n");
    check("hits --top=1", &cycle, "0\t0.000001\t0.000001\n");
    // The node after the one source is next to it, and on its way to all the others.
    for (job, score) in [("closeness", "\t1000000\n"), ("betweenness", "\t999998000000\n")] {
        let best = run(&format!("{job} --samples=1 --top=1"), &cycle).text();
        assert!(best.ends_with(score), "{job}: {best}");
    }
}

#[test]
fn a_long_chain_of_small_strong_components() {
    let nodes = 30_000;
    let chain = text(
        (0..nodes).tuple_windows().chain((0..nodes).step_by(3).map(|first| (first + 2, first))),
    );
    let expected = rows(nodes, |node| node - node % 3);
    check("strong-components", &chain, &expected);
    let in_rounds = run("strong-components --plan=rounds", &chain);
    assert!(in_rounds.text() == expected && in_rounds.steps() < 200, "{} steps", in_rounds.steps());
}

#[test]
fn strong_components_of_a_path_of_scattered_ids() {
    let mut ids = (0..1000).collect_vec();
    fastrand::Rng::with_seed(5).shuffle(&mut ids);
    // One edge leads back, so that the three nodes in the middle are a component.
    let ring = &ids[500..503];
    let path = text(ids.iter().copied().tuple_windows().chain([(ring[2], ring[0])]));
    let lowest = *ring.iter().min().unwrap();
    let expected = rows(1000, |node| if ring.contains(&node) { lowest } else { node });
    let in_rounds = run("strong-components --plan=rounds", &path);
    assert!(in_rounds.text() == expected && in_rounds.steps() < 300, "{} steps", in_rounds.steps());
}

#[test]
fn peeling_goes_on_within_a_partition() {
    let path_and_triangle = (0..30_000).tuple_windows().chain([(29_997, 29_999)]);
    let outcome = run("k-core --plan=rounds", text(path_and_triangle));
    assert!(outcome.text() == rows(30_000, |node| 1 + usize::from(node >= 29_997)));
    assert!(outcome.steps() < 25, "{} steps", outcome.steps());
}

#[test]
fn a_search_goes_on_into_later_partitions_within_a_step() {
    let path = text((0..20_000).tuple_windows());
    let search = |source| run(&format!("bfs --undirected --source={source} --plan=rounds"), &path);
    let (up, down) = (search(0), search(19_999));
    assert!(
        up.text() == rows(20_000, |node| node) && down.text() == rows(20_000, |node| 19_999 - node)
    );
    // There are four partitions, and the way down takes a step for each.
    assert!(up.steps() + 2 <= down.steps(), "{} and {} steps", up.steps(), down.steps());
}

#[test]
fn a_grid_gets_partitions_that_hold_their_own_edges() {
    const SIDE: usize = 400;
    let right = (0..SIDE * SIDE).filter(|node| node % SIDE > 0).map(|node| (node - 1, node, 2));
    let down = (SIDE..SIDE * SIDE).map(|node| (node - SIDE, node, 3));
    let edges = right.chain(down).map(|(a, b, weight)| format!("{a}\t{b}\t{weight}\n")).join("");
    let search = run("sssp --undirected --source=0 --plan=rounds --memory=4M", edges);
    assert!(search.text() == rows(SIDE * SIDE, |node| 2 * (node % SIDE) + 3 * (node / SIDE)));
    assert!(search.steps() < 20, "{} steps", search.steps());
}

#[test]
fn sampled_searches_go_on_within_a_partition() {
    let path = text((0..3000).tuple_windows());
    for job in ["closeness", "betweenness"] {
        let outcome = run(&format!("{job} --samples=3 --plan=rounds"), &path);
        assert!(outcome.text() == run(&format!("{job} --samples=3"), &path).text(), "{job}");
        assert!(outcome.steps() < 30, "{job}: {} steps", outcome.steps());
    }
}

#[test]
fn closeness_of_many_separate_pairs() {
    let pairs = text((0..150_000).map(|pair| (2 * pair, 2 * pair + 1)));
    check("closeness", &pairs, &rows(300_000, |node| node % 2));
}

#[test]
fn a_search_with_wide_levels() {
    // In a binary tree with edges back to the node before too, the hops are the depth.
    let nodes = 100_000;
    let edges = text((1..nodes).flat_map(|node| [((node - 1) / 2, node), (node, node - 1)]));
    let hops = |most| {
        rows(nodes, |node| {
            Some((node + 1).ilog2()).filter(|&hops| hops <= most).map_or(f64::INFINITY, f64::from)
        })
    };
    check("bfs --source=0 --threads=3", &edges, &hops(99));
    check("bfs --source=0 --threads=3 --max-hops=14", &edges, &hops(14));
}

#[test]
fn components_of_a_prepared_graph_on_several_threads() {
    let mut ids = (0..100_000).collect_vec();
    fastrand::Rng::with_seed(3).shuffle(&mut ids);
    let paths = (0..7)
        .flat_map(|rest| ids.iter().copied().filter(move |id| id % 7 == rest).tuple_windows());
    let folder = folder_with(&[("edges", text(paths).as_bytes())]);
    let labels =
        shell(&folder, "mrgraph prepare edges -o graph && mrgraph components graph --threads=4");
    assert!(labels.text() == rows(100_000, |node| node % 7));
}

#[test]
fn triangles_of_a_clique_with_a_fringe() {
    // Each node of the fringe closes one triangle, with the nodes 0 and 1.
    let clique = (0..200).array_combinations().map(|[a, b]| (a, b));
    let edges = text(clique.chain((200..5000).flat_map(|node| [(node, 0), (1, node)])));
    let at = |node| if node >= 200 { 1 } else { 199 * 198 / 2 + 4800 * usize::from(node < 2) };
    check("triangles", &edges, &rows(5000, at));
    assert!(run("triangles --plan=disk --memory=600K", &edges).text() == rows(5000, at));
}

#[test]
fn a_star() {
    let star = text((1..=2000).map(|leaf| (0, leaf)));
    let of = |hub: &'static str, leaf: &'static str| {
        rows(2001, |node| if node == 0 { hub } else { leaf })
    };
    check("betweenness --undirected", &star, &of("1999000", "0"));
    check("closeness --undirected", &star, &of("2000", "1000.5"));
    check("hits", &star, &of("1\t0", "0\t0.0005"));
    check("k-core", &star, &of("1", "1"));
    check("communities --method=louvain --sizes", &star, "0\t2001\n");
}

#[test]
fn a_hub_with_more_targets_in_its_own_partition_than_one_parcel_holds() {
    let (hub, weight) = (45_000, |leaf| 1 + leaf % 7);
    let leaves = (0..100_000).filter(|&leaf| leaf != hub);
    let star: String = leaves.map(|leaf| format!("{hub}\t{leaf}\t{}\n", weight(leaf))).collect();
    let distances = run(&format!("sssp --source={hub} --plan=rounds --memory=16M"), star).text();
    assert!(distances == rows(100_000, |node| if node == hub { 0 } else { weight(node) }));
}

#[test]
fn no_edges_at_all() {
    let folder = folder_with(&[("nodes", b"a\nb\n")]);
    for (job, expected) in [
        ("strong-components", "a\ta\nb\tb\n"),
        ("communities --method=louvain", "a\ta\nb\tb\n"),
        ("k-core", "a\t0\nb\t0\n"),
        ("hits", "a\t0\t0\nb\t0\t0\n"),
        ("betweenness", "a\t0\nb\t0\n"),
        ("closeness", "a\t0\nb\t0\n"),
    ] {
        for plan in ["memory", "disk", "rounds"] {
            let line = format!("mrgraph {job} /dev/null --nodes nodes --plan={plan}");
            assert_eq!(shell(&folder, &line).text(), expected, "{line}");
        }
    }
}

#[test]
fn a_grid_whose_counts_of_paths_pass_64_bits() {
    const SIDE: usize = 40;
    let mut paths = [[1.0_f64; SIDE]; SIDE];
    (1..SIDE)
        .cartesian_product(1..SIDE)
        .for_each(|(x, y)| paths[x][y] = paths[x - 1][y] + paths[x][y - 1]);
    let apart = |a: usize, b: usize| [(a % SIDE).abs_diff(b % SIDE), (a / SIDE).abs_diff(b / SIDE)];
    let score = |v: usize| -> f64 {
        let share = |[s, t]: [usize; 2]| {
            let [[a, b], [c, d], [x, y]] = [apart(s, v), apart(v, t), apart(s, t)];
            if a + b + c + d == x + y { paths[a][b] * paths[c][d] / paths[x][y] } else { 0.0 }
        };
        (0..SIDE * SIDE).filter(|&node| node != v).array_combinations().map(share).sum()
    };
    let found = run("betweenness --undirected", edge_list(&grid(SIDE))).text();
    for node in [0, 17, 41, 820, 1234] {
        let row = found.lines().find(|row| row.starts_with(&format!("{node}\t"))).unwrap();
        assert_close(row, &format!("{node}\t{}", score(node)), 1e-9);
    }
}

#[test]
fn a_chain_of_diamonds_whose_counts_pass_a_float_s_range() {
    let (diamonds, sides) = (1100, [(0, 1), (0, 2), (1, 3), (2, 3)]);
    let chain =
        text((0..diamonds).cartesian_product(sides).map(|(at, (a, b))| (3 * at + a, 3 * at + b)));
    let score = |node: usize| match (node / 3, node % 3) {
        (at, 0) => (9 * at * (diamonds - at)) as f64,
        (at, _) => ((3 * at + 1) * (3 * (diamonds - at) - 2)) as f64 / 2.0,
    };
    assert_close(&run("betweenness", chain).text(), &rows(3 * diamonds + 1, score), 1e-9);
}

#[test]
fn large_counts_of_paths_are_the_same_in_rounds() {
    let random = &mut fastrand::Rng::with_seed(4);
    let between_layers =
        (0..480).array_combinations().map(|[a, b]| (a, b)).filter(|(a, b)| a / 20 + 1 == b / 20);
    let layers = text(between_layers.filter(|_| random.u8(..4) > 0));
    let [whole, in_rounds] = ["memory", "rounds"]
        .map(|plan| run(&format!("betweenness --samples=32 --plan={plan}"), &layers).text());
    assert_eq!(whole, in_rounds);
}

/// The messages that come before the first line about the stage.
fn said_before<'a>(outcome: &'a Outcome, stage: &str) -> &'a str {
    outcome.stderr.split(stage).next().unwrap()
}

#[test]
fn a_long_run_says_so_early() {
    // Each hop of this path leaves its partition.
    let path = (0..240).map(|hop| hop % 2 * 1000 + hop / 2);
    let peeling = run("k-core --plan=rounds", text(path.tuple_windows()));
    assert!(said_before(&peeling, "step 50:").contains("very many steps"), "{}", peeling.stderr);
    let batches = run("betweenness --plan=rounds", text((0..400).map(|node| (node, node))));
    assert!(said_before(&batches, "step 2:").contains("--samples"), "{}", batches.stderr);
    let searches = run("betweenness", text((0..60_000).map(|pair| (2 * pair, 2 * pair + 1))));
    assert!(said_before(&searches, "step 1:").contains("--samples"), "{}", searches.stderr);
    assert!(!run("betweenness", "a b\n").stderr.contains("--samples"));
}

#[test]
fn hits_warns_if_a_thousand_rounds_are_too_few() {
    // The smaller star fades by only a thousandth in each round.
    let stars = text((2..2001).map(|leaf| (leaf % 2, leaf)));
    assert!(run("hits", &stars).stderr.contains("warning: 1,000 rounds"));
    assert!(!run("hits --tolerance=0.01", &stars).stderr.contains("warning"));
}

#[test]
fn min_weight_needs_weights() {
    run("components --min-weight=1", "a b\n").assert_fails(1, &["weight"]);
    run("components --min-weight=1 --format=adjacency", "a\tb\n").assert_fails(1, &["weights"]);
    run("sssp --source=a --min-weight=-2", "a b -1\n").assert_fails(1, &["negative"]);
    assert_eq!(run("sssp --source=a --min-weight=0", "a b -1\n").text(), "a\t0\nb\tinf\n");
}

#[test]
fn a_hub_that_every_node_of_a_chain_brings_nearer() {
    // The hub 1000 is nearest from the end of the chain, and each node before that offers more.
    let chain = (0..1000).map(|node| {
        format!("{node}\t{}\t1\n{node}\t1000\t{}\n", (node + 1).min(999), 5000 - 2 * node)
    });
    let edges: String =
        chain.chain((1001..9000).map(|leaf| format!("1000\t{leaf}\t{leaf}\n"))).collect();
    let far = (1..9000).map(|at| format!("0\t{}\t{}\n", 9000 + at - 1, 100_000 + at)).join("");
    let distance = |node| match node {
        0..1000 => node,
        1000 => 4001,
        1001..9000 => 4001 + node,
        _ => 100_001 + node - 9000,
    };
    check("sssp --source=0 --threads=3", &(edges + &far), &rows(17_999, distance));
}

#[test]
fn a_large_weight_after_many_small_ones() {
    let path =
        |last: &str| (0..100_000).map(|node| format!("{node}\t{}\t2\n", node + 1)).join("") + last;
    let distances = |last: f64| {
        rows(100_002, |node| if node > 100_000 { 200_000.0 + last } else { 2.0 * node as f64 })
    };
    for last in [255.0, 256.0, 0.5] {
        check("sssp --source=0", &path(&format!("100000\t100001\t{last}\n")), &distances(last));
    }
}
