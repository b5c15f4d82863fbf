//! Published figures for public graphs, which are read from the folder in `MRGRAPH_DATA`.
//!
//! The graphs and figures are SNAP's (Leskovec and Krevl), LDBC Graphalytics', Stanford CS246's,
//! Sedgewick and Wayne's, the 9th DIMACS Challenge's, SuiteSparse's, and Beveridge and Shan's.

mod support;

use std::{env, fs};

use itertools::Itertools;
use support::plans::{Mappers, PLANS, plan_that_runs};
use support::{assert_close, reference, shell};

fn data() -> String {
    env::var("MRGRAPH_DATA").expect("MRGRAPH_DATA names the folder of public graphs")
}

/// The result, which must be the same under each plan.
fn result(job: &str) -> String {
    // For `disk`, room for the nodes and some of the edges. For `rounds`, several partitions.
    let budget = match job {
        _ if job.contains("movies") => "32M",
        _ if job.contains("LiveJournal") => "8M",
        _ if job.contains("ldbc") => "4K",
        _ => "1M",
    };
    let results = PLANS.into_iter().zip(["1G", budget, budget]).map(|(plan, budget)| {
        let outcome = shell(&data(), &format!("mrgraph {job} --plan {plan} --memory {budget}"));
        let text = outcome.text();
        assert_eq!(outcome.plan(), plan_that_runs(job, plan, Mappers::One), "{job}");
        text
    });
    results.dedup().exactly_one().unwrap_or_else(|_| panic!("the plans differ on {job}"))
}

fn values(rows: &str) -> impl Iterator<Item = &str> {
    rows.lines().map(|row| row.split('\t').nth(1).unwrap())
}

fn sum(rows: &str) -> f64 {
    values(rows).map(|value| value.parse::<f64>().unwrap()).sum()
}

#[test]
fn snap() {
    for (file, nodes, triangles, clustering, diameter, largest) in [
        ("facebook_combined.txt", 4039, 1_612_010, 0.6055, 8.0, 4039),
        ("wiki-Vote.txt", 7115, 608_389, 0.1409, 7.0, 7066),
        ("ca-GrQc.txt", 5242, 48_260, 0.5296, 17.0, 4158),
    ] {
        let sizes =
            values(&result(&format!("components {file}"))).counts().into_values().collect_vec();
        let [total, average, longest] = ["triangles --total", "clustering --average", "diameter"]
            .map(|job| sum(&result(&format!("{job} {file}"))));
        println!(
            "{file}: {total} triangles, average clustering {average}, diameter {longest}, largest component {}",
            sizes.iter().max().unwrap()
        );
        assert_eq!((sizes.iter().sum(), sizes.iter().max()), (nodes, Some(&largest)));
        assert_eq!((total, longest), (f64::from(triangles), diameter));
        assert!((average - clustering).abs() <= 0.00005);
    }
}

/// By igraph 1.0: the best modularity of five runs of its multilevel method, the highest core, and
/// the largest strong component.
#[test]
fn structure_as_by_igraph() {
    for (input, modularity, core, largest) in [
        ("Lederberg.mtx", 0.69801, 15, 3),
        ("ca-GrQc.txt", 0.86268, 43, 4158),
        ("facebook_combined.txt", 0.83497, 115, 1),
        ("rome99.gr", 0.91190, 2, 3353),
        ("stormofswords.csv", 0.49333, 7, 1),
        ("wiki-Vote.txt", 0.42923, 53, 1300),
        ("ldbc/example-directed.e", 0.26444, 3, 4),
        ("ldbc/example-undirected.e", 0.31944, 2, 1),
        ("soc-LiveJournal1Adj.txt --format adjacency", 0.73172, 65, 48_860),
        ("movies.txt --format adjacency --delimiter /", 0.69627, 7, 1),
    ] {
        let run = |job: &str| shell(&data(), &format!("mrgraph {job} {input}"));
        let [found, refined] = ["louvain", "leiden"].map(|method| {
            let notes = run(&format!("communities --method {method}")).stderr;
            notes.split_once("modularity is ").unwrap().1.trim().parse::<f64>().unwrap()
        });
        println!(
            "{input}: modularity {found}, which is {:.3} of igraph's; by Leiden {refined}",
            found / modularity
        );
        assert!(found >= 0.98 * modularity && refined >= found);
        assert_eq!(sum(&run("k-core --top 1").text()), f64::from(core));
        assert_eq!(
            values(&run("strong-components --sizes").text()).next(),
            Some(&*largest.to_string())
        );
    }
}

#[test]
fn wiki_vote_ranks_as_by_networkx() {
    let top = result("pagerank wiki-Vote.txt --top 3 --tolerance 1e-10");
    println!("wiki-Vote.txt, highest ranks:\n{top}");
    assert_close(&top, "4037\t0.0046071735\n15\t0.0036798641\n6634\t0.0035868523\n", 2e-8);
}

#[test]
fn ldbc() {
    for (graph, options, source, lcc) in
        [("directed", "", 1, "--directed"), ("undirected", "--undirected", 2, "")]
    {
        for (name, job) in [
            ("BFS", format!("bfs --source {source}")),
            ("SSSP", format!("sssp --source {source}")),
            ("PR", "pagerank --iterations 2".to_owned()),
            ("CDLP", "communities --iterations 2".to_owned()),
            ("LCC", format!("clustering {lcc}")),
            ("WCC", "components".to_owned()),
        ] {
            let base = format!("ldbc/example-{graph}");
            let expected = fs::read_to_string(format!("{}/{base}-{name}", data()))
                .unwrap()
                .replace("9223372036854775807", "inf");
            let expected: String =
                expected.lines().map(|row| row.replace(' ', "\t") + "\n").sorted().collect();
            assert_close(
                &result(&format!("{job} {base}.e --nodes {base}.v {options}")),
                &expected,
                1e-4,
            );
            println!("{base}-{name}: matches");
        }
    }
}

#[test]
fn suggestions_for_user_11() {
    let all = result("recommend soc-LiveJournal1Adj.txt --format adjacency");
    let row = all.lines().find(|row| row.starts_with("11\t")).unwrap();
    println!("soc-LiveJournal1Adj.txt: {row}");
    assert_eq!(row, "11\t27552,7785,27573,27574,27589,27590,27600,27617,27620,27667");
}

#[test]
fn movies() {
    let ranks = result("actor-rank movies.txt --delimiter /");
    let piped = shell(&data(), "mrgraph costars movies.txt --delimiter / | mrgraph pagerank --format adjacency --iterations 20").text();
    println!(
        "movies.txt: actor ranks sum to {:.9}; the same as costars into pagerank: {}",
        sum(&ranks),
        ranks == piped
    );
    assert!((sum(&ranks) - 1.0).abs() < 1e-9 && ranks == piped);
    let hops = result(
        "bfs movies.txt --format adjacency --delimiter / --undirected --source 'Bacon, Kevin' --target 'Kidman, Nicole'",
    );
    assert_eq!(sum(&hops), 4.0);
    let keys = result("degrees movies.txt --format adjacency --delimiter /");
    assert_eq!(values(&keys).filter(|&out| out != "0").count(), 4188);
}

#[test]
fn other_forms() {
    let rome = result("degrees rome99.gr");
    // Of the file's 8870 arcs, some repeat a pair of nodes.
    let arcs = fs::read_to_string(format!("{}/rome99.gr", data())).unwrap();
    let arcs = arcs
        .lines()
        .filter(|line| line.starts_with("a "))
        .map(|line| line.rsplit_once(' ').unwrap().0)
        .collect_vec();
    assert_eq!(
        (rome.lines().count(), arcs.len(), sum(&rome)),
        (3353, 8870, arcs.iter().unique().count() as f64)
    );

    let lederberg = result("degrees Lederberg.mtx");
    assert_eq!((lederberg.lines().count(), lederberg.matches("\t0\t0\n").count()), (8843, 519));
    let thrones = result("degrees stormofswords.csv");
    assert_eq!((thrones.lines().count(), sum(&thrones)), (107, 352.0));
    let novel = fs::read_to_string(format!("{}/moby-dick.txt", data())).unwrap();
    assert_eq!(result("top-terms moby-dick.txt --top 500"), reference::top_terms(&novel, 500));
}
