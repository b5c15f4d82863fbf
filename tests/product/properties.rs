//! Every job against its reference, and the same bytes from every plan.

use itertools::Itertools;

use crate::simulator::Cluster;
use crate::support::cases::{Case, case};
use crate::support::plans::{Mappers, PLANS, has_rounds, plan_that_runs, tight_budget};
use crate::support::{Outcome, command, jobs, mrgraph, reference};

/// `MRGRAPH_TEST_SEED=N make test` tries other inputs.
fn first_seed() -> u64 {
    std::env::var("MRGRAPH_TEST_SEED").map_or(0, |seed| 1000 * seed.parse::<u64>().unwrap())
}

fn check(job: &str, variants: usize) {
    for (variant, seed) in (0..variants).zip(first_seed()..) {
        let case = case(job, variant, seed);
        let whole = mrgraph(&case.arguments, &case.input).text();
        case.check(&whole);

        let mut lines = case.input.split_inclusive('\n').collect_vec();
        fastrand::Rng::with_seed(seed).shuffle(&mut lines);
        let context = format!("{:?} with seed {seed}", case.arguments);
        let tight = tight_budget(&case.line());
        assert_eq!(
            mrgraph(case.with(&format!("{tight} --threads=1")), lines.concat()).text(),
            whole,
            "{context} with {tight}"
        );
        let middling = if has_rounds(&case.line()) { "--memory=7K" } else { tight };
        let memory = [tight, "--memory=1M", middling][(variant + variant / 3) % 3];
        assert_eq!(
            Cluster::new(seed).run(&case.with(memory), &case.input),
            whole,
            "{context} on a cluster"
        );
        // A variant's bits are its options. This half still has every mix of all but any one of them.
        if variants < 16 || variant.count_ones().is_multiple_of(2) {
            check_each_plan(&case, seed, &whole);
        }
    }
}

fn check_each_plan(case: &Case, seed: u64, whole: &str) {
    const PROGRAMS: &str = "actor-rank arrival betweenness bfs closeness communities components diameter eigenvector hits k-core pagerank spanning-forest sssp strong-components toposort";
    // The budget of `disk` holds the nodes and only some of the edges.
    let budgets = ["1M", "16K", ["4K", "1M"][seed as usize % 2]];
    for (plan, budget) in PLANS.into_iter().zip(budgets) {
        let arguments = case.with(&format!("--plan={plan} --memory={budget}"));
        let context = format!("{arguments:?} with seed {seed}");
        let local = mrgraph(&arguments, &case.input);
        if plan == "rounds" && !has_rounds(&case.line()) {
            return local.assert_fails(2, &["rounds", "--memory"]);
        }
        assert_eq!(local.text(), whole, "{context}");
        assert_eq!(local.plan(), plan_that_runs(&case.line(), plan, Mappers::One), "{context}");

        let mut cluster = Cluster::new(seed + 1);
        assert_eq!(cluster.run(&arguments, &case.input), whole, "{context} on a cluster");
        assert_eq!(cluster.plan, plan_that_runs(&case.line(), plan, Mappers::Several), "{context}");

        let orients = cluster.stages.iter().any(|stage| stage == "orient");
        assert!(cluster.side_files > 0 || !orients, "{context}");

        if PROGRAMS.split(' ').contains(&arguments[0].as_str()) {
            let on_cluster = cluster.stages.iter().filter(|&stage| stage == "superstep").count();
            for supersteps in [local.supersteps(), on_cluster] {
                assert_eq!(supersteps > 0, plan == "rounds", "{context}: {supersteps} supersteps");
            }
        }
    }
}

macro_rules! agree {
    ($($job:ident $variants:literal),+) => {
        $(#[test] fn $job() { check(&stringify!($job).replace('_', "-"), $variants); })+

        #[test]
        fn no_job_is_left_out() {
            assert_eq!([$(stringify!($job).replace('_', "-")),+].into_iter().sorted().collect_vec(), jobs());
        }
    };
}

agree!(
    actor_rank 4, actor_triplets 6, adjacency 6, arrival 32, betweenness 8, bfs 20, bridges 8, closeness 8, clustering 16,
    common_friends 6, communities 8, components 12, costars 4, count_items 6, cycles 16, dedup 4, degrees 8, diameter 8,
    eigenvector 4, hits 4, k_core 4, max_weight 6, pagerank 16, paths 24, recommend 8, reverse 4, similar 32, spanning_forest 8,
    sssp 28, strong_components 6, subgraph 32, suggest 16, summary 10, top_purchases 8, top_terms 4, toposort 8, triangles 16,
    two_hop 8, walks 8
);

#[test]
fn top_ranks_are_the_highest_printed_ones() {
    let jobs = [
        ("pagerank", 10),
        ("pagerank", 11),
        ("actor-rank", 10),
        ("degrees", 0),
        ("degrees", 1),
        ("triangles", 0),
        ("triangles", 1),
        ("clustering", 1),
        ("clustering", 2),
        ("k-core", 0),
        ("hits", 1),
        ("betweenness", 1),
        ("closeness", 0),
        ("eigenvector", 1),
    ];
    for ((job, variant), seed) in jobs.into_iter().zip(0..) {
        let mut case = case(job, variant, seed);
        let score = |numbers: &[f64]| if job == "hits" { numbers[1] } else { numbers.iter().sum() };
        let expected = reference::highest(&mrgraph(&case.arguments, &case.input).text(), 25, score);
        assert_eq!(mrgraph(case.with("--top=25"), &case.input).text(), expected);
        assert_eq!(
            Cluster::new(seed).run(&case.with("--top=25 --memory=4K"), &case.input),
            expected
        );
        case.arguments.push("--top=25".to_owned());
        check_each_plan(&case, seed, &expected);
    }
}

#[test]
fn one_step_jobs_work_as_a_bare_pipe_and_say_nothing() {
    for job in ["adjacency", "reverse", "max-weight", "count-items", "dedup", "top-purchases"] {
        for (variant, options) in
            ["--memory=4K", "", "--plan=memory", "--plan=disk", "--plan=rounds"]
                .into_iter()
                .enumerate()
        {
            let case = case(job, variant, 7);
            let pipe = format!(r#"{job}-map "$@" | LC_ALL=C sort | {job}-reduce "$@""#);
            let outcome = Outcome::of(
                command("bash").args(["-o", "pipefail", "-c", &pipe]).args(case.with(options)),
                &case.input,
            );
            case.check(&outcome.text());
            assert_eq!(outcome.stderr, "");
        }
    }
}

#[test]
fn empty_input_gives_empty_output_or_a_zero() {
    let totals = [
        ("diameter", "diameter\t0\n"),
        ("spanning-forest --total", "weight\t0\n"),
        ("cycles --max-length=3", ""),
        ("summary", &reference::Graph::default().summary(false)),
        ("summary --full", &reference::Graph::default().summary(true)),
        ("triangles --total", "triangles\t0\n"),
        ("triangles --total --method=wedges", "triangles\t0\n"),
        ("clustering --average", "average\t0\n"),
        ("clustering --average --method=two-hop", "average\t0\n"),
    ];
    let others = jobs()
        .into_iter()
        .filter(|job| {
            !["arrival", "bfs", "cycles", "diameter", "paths", "sssp", "summary"]
                .contains(&job.as_str())
        })
        .collect_vec();
    for (line, expected) in others.iter().map(|job| (job.as_str(), "")).chain(totals) {
        for plan in
            ["auto"].into_iter().chain(PLANS).filter(|&plan| plan != "rounds" || has_rounds(line))
        {
            let line = format!("{line} --plan={plan}");
            let arguments = line.split(' ').map(str::to_owned).collect_vec();
            assert_eq!(mrgraph(&arguments, "").text(), expected, "{line}");
            assert_eq!(Cluster::new(1).run(&arguments, ""), expected, "{line}");
        }
    }
    mrgraph(["bfs", "--source", "a"], "").assert_fails(1, &["--source 'a' is not a node"]);
}

#[test]
fn lists_read_back_as_input() {
    let like_a_header = "a\t\nfrom\tto\nto\ta\n";
    assert_eq!(mrgraph(["adjacency", "--format=adjacency"], like_a_header).text(), like_a_header);
    for seed in 0..4 {
        let case = case("adjacency", 0, seed);
        let lists = mrgraph(&case.arguments, &case.input).text();
        assert_eq!(mrgraph(["adjacency", "--format=adjacency"], &lists).text(), lists);
    }
}
