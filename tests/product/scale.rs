//! Shapes that break careless plans, and the stated limits. Time is the benchmark's.

use itertools::Itertools;

use crate::support::plans::{Mappers, PLANS, plan_that_runs};
use crate::support::{ROOT, run, shell};

#[test]
fn a_long_path_contracts_in_few_steps() {
    let mut ids = (0..100_000).collect_vec();
    fastrand::Rng::with_seed(8).shuffle(&mut ids);
    let mut edges = ids.iter().tuple_windows().map(|(a, b)| format!("{a}\t{b}\n")).collect_vec();
    fastrand::Rng::with_seed(9).shuffle(&mut edges);
    let outcome = run("components --plan=rounds --memory=64K", edges.concat());
    assert!(outcome.text().lines().eq((0..100_000).map(|node| format!("{node}\t0")).sorted()));
    assert!(outcome.steps() <= 60, "{} steps", outcome.steps());
}

/// Far deeper than a stack would go.
#[test]
fn nothing_recurses_on_the_depth_of_the_graph() {
    let path: String = (1..300_000).map(|node| format!("{} {node} {node}\n", node - 1)).collect();
    let ring = format!("{path}299999 0 1\n");
    let whole = (0..300_000).join(",");
    let rows = |line, edges: &str| run(line, edges).text().lines().count();
    assert_eq!(rows("bridges", &path), 299_999);
    assert_eq!(rows("bridges --nodes-only", &ring), 0);
    assert_eq!(rows("spanning-forest", &ring), 299_999);
    assert!(run("toposort", &path).text().ends_with("\n299999\t299999\n"));
    run("toposort", &ring).assert_fails(1, &["0 -> 1 -> 2"]);
    assert!(run("cycles --max-length=300000 --through=7", &ring).text() == format!("{whole}\n"));
    let paths = run("paths --source=0 --target=299999 --top=2", &path).text();
    assert!(paths == format!("299999\t{whole}\n"));
    assert!(run("arrival --source=0 --target=299999", &path).text().contains(&whole));
}

#[test]
fn a_star_proposes_no_pairs_of_its_leaves() {
    let star: String =
        (1..=200_000).map(|leaf| format!("0 {leaf}\n")).chain(["1 2\n".to_owned()]).collect();
    for options in [
        "",
        "--plan=disk",
        "--plan=rounds --memory=256K",
        "--plan=rounds --memory=256K --method=wedges",
    ] {
        assert_eq!(run(&format!("triangles --total {options}"), &star).text(), "triangles\t1\n");
    }
}

/// Large enough for several threads, slices and ranges in every in-memory kernel.
#[test]
fn threads_and_plans_do_not_change_a_larger_result() {
    let random = &mut fastrand::Rng::with_seed(10);
    let mut node = || random.usize(..200) * random.usize(..200);
    let edges: String = (0..200_000)
        .map(|at| {
            format!("{}\ta-long-name-{}\t{}\n", node(), node(), at % 97).replacen(
                "a-long-name-",
                "",
                at % 4,
            )
        })
        .collect();
    for job in [
        "reverse",
        "max-weight",
        "components",
        "pagerank --iterations=3",
        "pagerank --weighted --iterations=2",
        "sssp --source=0 --paths",
        "clustering",
        "communities --iterations=2",
        "triangles --list",
        "strong-components",
        "hits --iterations=2",
        "closeness --samples=300",
        "degrees --weighted",
        "summary --full",
        "subgraph --min-core=5 --sum",
        "toposort --condense",
        "arrival --source=0 --paths",
        "spanning-forest",
        "similar --max-degree=20",
        "eigenvector --weighted --iterations=2",
    ] {
        let budgets = ["--threads=3", "--threads=3 --memory=7M", "--threads=1 --memory=600K"];
        let results = PLANS.into_iter().zip(budgets).map(|(plan, options)| {
            let outcome = run(&format!("{job} --plan={plan} {options}"), &edges);
            let text = outcome.text();
            assert_eq!(outcome.plan(), plan_that_runs(job, plan, Mappers::One), "{job}");
            text
        });
        assert!(results.collect_vec().iter().all_equal(), "{job}");
    }
    for job in
        ["cycles --max-length=3", "bridges", "suggest --top=2", "walks --count=2 --length=5 --q=2"]
    {
        let on_disk = run(&format!("{job} --threads=3 --plan=disk --memory=7M"), &edges).text();
        assert!(on_disk == run(&format!("{job} --threads=1"), &edges).text(), "{job}");
    }
    for job in ["triangles --total", "triangles --list", "clustering", "clustering --directed"] {
        let in_cells = run(&format!("{job} --threads=3 --plan=rounds --memory=2M"), &edges);
        assert!(in_cells.steps() > 1 && in_cells.text() == run(job, &edges).text(), "{job}");
    }
}

/// A few targets have nearly all the edges, which no thread then has room for.
#[test]
fn repeats_are_merged_under_rounds_in_the_same_steps_on_any_threads() {
    let (senders, targets) = (1000..2400, 1..200);
    let weight = |from: usize, to: usize, copy: usize| (from * to + 131 * copy) % 997 + 1;
    let mut edges: String =
        senders.clone().map(|sender| format!("0 {sender} {sender}\n")).collect();
    for (copy, sender, target) in itertools::iproduct!(0..2, senders.clone(), targets.clone()) {
        edges += &format!("{sender} {target} {}\n", weight(sender, target, copy));
    }
    let nearest = |target| {
        let ways = senders.clone().cartesian_product(0..2);
        ways.map(|(sender, copy)| sender + weight(sender, target, copy)).min().unwrap()
    };
    let distances = senders.clone().chain([0]).map(|node| (node, node));
    let distances = distances.chain(targets.map(|target| (target, nearest(target))));
    let expected =
        distances.map(|(node, distance)| format!("{node}\t{distance}\n")).sorted().join("");
    let steps = [1, 4].map(|threads| {
        let options = format!("--plan=rounds --memory=2M --threads={threads}");
        let outcome = run(&format!("sssp --source=0 {options}"), &edges);
        assert!(outcome.text() == expected);
        outcome.steps()
    });
    assert_eq!(steps[0], steps[1]);
}

/// The first edges are among few nodes, and go ahead of their block. The later ones fill blocks
/// with nodes, until the partitions are so many that blocks go as lists.
#[test]
fn blocks_of_both_kinds_make_one_graph() {
    let random = &mut fastrand::Rng::with_seed(11);
    let line = |edge: usize| {
        let nodes = if edge < 80_000 { 3000 } else { 150_000 };
        let weight = if edge == 7 { 1e9 } else { random.u8(1..).into() };
        format!("{} {} {weight}\n", edge % 1000, random.usize(..nodes))
    };
    let edges = (0..200_000).map(line).join("");
    for job in ["sssp --source=0", "pagerank --weighted --iterations=2", "hits --iterations=2"] {
        let in_rounds = run(&format!("{job} --plan=rounds --memory=1M"), &edges);
        assert!(in_rounds.text() == run(job, &edges).text(), "{job}");
    }
}

/// Scratch files hold weights as bytes, until one does not fit.
#[test]
fn a_late_weight_that_is_no_small_whole_number_is_kept_on_disk() {
    let weight = |edge: usize| if edge == 150_000 { 300.25 } else { (edge % 256) as f64 };
    let line = |edge| format!("a{} b{} {}\n", edge / 400, edge % 400, weight(edge));
    let edges = (0..200_000).map(line).join("");
    for source in [1, 375, 499] {
        let outcome = run(&format!("sssp --source=a{source} --plan=disk --memory=2M"), &edges);
        let reached = (0..400).map(|node| format!("b{node}\t{}", weight(400 * source + node)));
        assert_eq!(outcome.plan(), Some("disk"));
        let text = outcome.text();
        let found = text.lines().filter(|line| line.starts_with('b'));
        assert_eq!(found.collect_vec(), reached.sorted().collect_vec());
    }
}

#[test]
fn a_keyed_list_may_be_longer_than_any_line() {
    let items = (0..400_000)
        .map(|item| if item % 3 == 0 { format!("\"x, {item}\"") } else { format!("item-{item}") })
        .collect_vec();
    for row in [
        format!("hub\t{}", items.join(",")),
        format!("hub: {}", items.join(", ")),
        format!("hub -> [{}]", items.join(" ")),
    ] {
        let text = format!("{row}\nlast\t\u{1}\n");
        let degrees = run("degrees --format=adjacency --histogram --skip-bad --memory=1M", &text);
        assert_eq!(degrees.text(), "1\t400000\n400000\t1\n");
        assert!(degrees.stderr.contains("line 2:"), "{}", degrees.stderr);
    }
}

#[test]
fn a_bad_record_is_placed_after_many_waves() {
    let edges: String = (0..300_000).map(|at| format!("{at}\t{}\t1\n", at / 2)).collect();
    let text = format!("{edges}a\tb\theavy\n{edges}c\n");
    for options in ["--threads=1", "--threads=3", "--threads=3 --memory=8M"] {
        run(&format!("max-weight {options}"), &text).assert_fails(1, &["line 300001:", "heavy"]);
    }
}

#[test]
fn a_hub_s_list_comes_out_whole_after_spilling() {
    let edges: String =
        (0..60_000).rev().chain(0..60_000).map(|leaf| format!("hub {leaf}\n")).collect();
    let lists = run("adjacency --plan=rounds --memory=16K", edges).text();
    assert!(lists.lines().last() == Some(&format!("hub\t{}", (0..60_000).join(","))));
}

#[test]
fn text_needs_no_line_ends() {
    assert_eq!(
        run("top-terms", "Été, été à Paris! ".repeat(300_000)).text(),
        "été\t600000\nparis\t300000\nà\t300000\n"
    );
}

#[test]
fn what_passes_a_limit_is_refused_without_reading_on() {
    let id = "x".repeat(16 << 10);
    assert_eq!(run("degrees --undirected", format!("{id} y\n")).text(), format!("{id}\t1\ny\t1\n"));
    run("degrees", format!("{id}x y\n")).assert_fails(1, &["line 1", "16 KiB"]);
    for (job, limit) in
        [("pagerank", "4 MiB"), ("dedup", "4 MiB"), ("costars", "16 KiB"), ("top-terms", "16 KiB")]
    {
        shell(ROOT, &format!("mrgraph {job} < <(tr '\\0' x </dev/zero)"))
            .assert_fails(1, &["line 1", limit]);
    }
    shell(ROOT, "mrgraph pagerank /dev/zero").assert_fails(1, &["binary"]);
    shell(ROOT, "reverse-reduce </dev/zero").assert_fails(1, &["line 1", "longer than"]);
}
