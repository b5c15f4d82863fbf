//! The Louvain and Leiden methods, against the textbook's and against communities that were planted.

use fastrand::Rng;
use itertools::Itertools;

use crate::simulator::Cluster;
use crate::support::graphs::{edge_list, numbered};
use crate::support::reference::Graph;
use crate::support::{Outcome, run};

const JOB: &str = "communities --method=louvain --format=edges";

/// Groups of so many nodes, whose edges stay inside with that chance. There are loops and repeats.
fn planted(groups: usize, size: usize, edges_a_node: usize, inside: f64, seed: u64) -> Graph {
    let random = &mut Rng::with_seed(seed);
    numbered((0..groups * size * edges_a_node).map(|_| {
        let (a, b) = (random.usize(..groups * size), random.usize(..groups * size));
        let b = if random.f64() < inside { b - b % groups + a % groups } else { b };
        (a, b, [0.0, 0.1, 0.25, 1.0, 3.0][random.usize(..5)])
    }))
}

/// The modularity, which must be the one that the job notes.
#[track_caller]
fn modularity(outcome: &Outcome, links: &Graph, resolution: f64) -> f64 {
    let found = links.modularity_of_rows(&outcome.text(), resolution);
    let noted: f64 = outcome
        .stderr
        .split_once("modularity is ")
        .unwrap()
        .1
        .lines()
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!((noted - found).abs() < 1e-6, "{noted} is noted of {found}");
    found
}

#[test]
fn it_does_as_well_as_the_textbook() {
    for seed in 0..8 {
        let (weighted, resolution) = (seed % 2 == 1, [1.0, 1.0, 0.5, 2.0][seed as usize / 2]);
        let graph = planted(4 + seed as usize, 40, 2 + seed as usize / 2, 0.7, seed);
        let line =
            format!("{JOB} --resolution={resolution} {}", if weighted { "--weighted" } else { "" });
        let links = graph.links(weighted);
        let (found, textbook) = (
            modularity(&run(&line, edge_list(&graph)), &links, resolution),
            links.louvain(resolution),
        );
        assert!(found >= 0.98 * textbook, "{line} with seed {seed}: {found} against {textbook}");
        let leiden = run(&line.replace("louvain", "leiden"), edge_list(&graph));
        let refined = modularity(&leiden, &links, resolution);
        assert!(refined >= found, "{line} with seed {seed}: {refined} against {found}");
    }
}

#[test]
fn it_finds_planted_groups_on_any_number_of_threads_and_on_disk() {
    let graph = planted(25, 200, 12, 0.8, 1);
    let expected: String =
        (0..5000).map(|node| format!("{node}\t{}\n", node % 25)).sorted().collect();
    let options = ["--threads=1", "--threads=3", "--threads=3 --plan=disk --memory=2M"];
    for (method, options) in ["louvain", "leiden"].into_iter().cartesian_product(options) {
        let line = format!("communities --method={method} {options}");
        assert!(run(&line, edge_list(&graph)).text() == expected, "{line}");
    }
}

#[test]
fn the_nodes_fit_in_70_bytes_each_on_any_number_of_threads() {
    let pairs: String = (0..20_000).map(|at| format!("{}\t{}\n", 2 * at, 2 * at + 1)).collect();
    let expected: String =
        (0..40_000).map(|node| format!("{node}\t{}\n", node & !1)).sorted().collect();
    for threads in [1, 8] {
        let outcome = run(&format!("{JOB} --plan=disk --memory=2734K --threads={threads}"), &pairs);
        assert!(outcome.text() == expected, "{threads} threads");
    }
}

#[test]
fn a_ring_of_cliques_falls_into_its_cliques() {
    let cliques = (0..50).array_combinations().map(|[a, b]| (a, b)).filter(|(a, b)| a / 5 == b / 5);
    let ring = numbered(
        cliques.chain((0..10).map(|at| (5 * at + 4, (5 * at + 5) % 50))).map(|(a, b)| (a, b, 1.0)),
    );
    let outcome = run(&format!("{JOB} --sizes"), edge_list(&ring));
    assert_eq!(outcome.text(), (0..10).map(|at| format!("{}\t5\n", 5 * at)).join(""));
    // 10/11 - 1/10
    assert!(outcome.stderr.contains("0.809091"), "{}", outcome.stderr);
}

fn check_each_plan(method: &str, options: &str, graph: &Graph) {
    let (line, input) = (format!("communities --method={method} {options}"), edge_list(graph));
    let expected = run(&line, &input).text();
    for (plan, budget) in [("disk", "24K"), ("rounds", "4K")] {
        let outcome = run(&format!("{line} --plan={plan} --memory={budget}"), &input);
        assert_eq!((outcome.text(), outcome.plan()), (expected.clone(), Some(plan)));
        modularity(&outcome, &graph.links(options == "--weighted"), 1.0);
        assert_eq!(
            outcome.stderr.matches("very many steps").count(),
            usize::from(plan == "rounds")
        );
    }
    for plan in ["auto", "rounds"] {
        let arguments =
            format!("{line} --plan={plan}").split_whitespace().map(str::to_owned).collect_vec();
        assert_eq!(Cluster::new(2).run(&arguments, &input), expected, "{plan} on a cluster");
    }
}

#[test]
fn every_plan_finds_the_same() {
    check_each_plan("louvain", "", &planted(4, 15, 3, 0.6, 2));
}

/// Leiden starts with the passes of Louvain, so this covers those with weights too.
#[test]
fn every_plan_refines_alike_with_weights() {
    check_each_plan("leiden", "--weighted", &planted(4, 15, 3, 0.6, 3));
}

#[test]
fn only_the_ratios_of_weights_matter() {
    for (heavy, light) in [("3", "1"), ("3e300", "1e300"), ("3e-320", "1e-320")] {
        let square = format!("a b {light}\nb c {heavy}\nc d {light}\nd a {heavy}\na a 1e308\n");
        assert_eq!(run(&format!("{JOB} --weighted"), square).text(), "a\ta\nb\tb\nc\tb\nd\ta\n");
    }
    run(&format!("{JOB} --weighted"), "a b -1\n").assert_fails(1, &["line 1", "negative"]);
}

#[test]
fn the_options_of_one_method_are_refused_by_the_other() {
    run("communities --weighted", "a b 1\n").assert_fails(2, &["--method louvain"]);
    run("communities --resolution=2", "a b\n").assert_fails(2, &["--method louvain"]);
    run(&format!("{JOB} --iterations=2"), "a b\n").assert_fails(2, &["--iterations"]);
}

#[test]
fn propagation_names_leiden_and_says_if_labels_still_change() {
    for plan in ["memory", "rounds"] {
        let notes = |edges| {
            let notes = run(&format!("communities --plan={plan}"), edges).stderr;
            ["--method leiden", "still changed"].map(|words| notes.matches(words).count())
        };
        assert_eq!((notes("1 2\n"), notes("1 2\n2 3\n3 1\n")), ([1, 1], [1, 0]));
    }
}

/// The communities of a path are long, so their pieces are found by pointer jumping.
#[test]
fn a_path_falls_into_stretches_under_every_plan() {
    let mut ids = (0..400).collect_vec();
    Rng::with_seed(6).shuffle(&mut ids);
    let path = numbered(ids.iter().tuple_windows().map(|(&a, &b)| (a, b, 1.0)));
    let [whole, in_rounds] = ["memory", "rounds"]
        .map(|plan| run(&format!("{JOB} --plan={plan} --resolution=0.2"), edge_list(&path)));
    assert!(modularity(&whole, &path.links(false), 0.2) >= 0.98 * path.links(false).louvain(0.2));
    let rows = whole.text();
    let label =
        |id: usize| rows.lines().find_map(|row| row.strip_prefix(&format!("{id}\t"))).unwrap();
    for (label, stretch) in &ids.iter().chunk_by(|&&id| label(id)) {
        assert_eq!(label, stretch.min().unwrap().to_string());
    }
    assert_eq!(in_rounds.text(), rows);
}
