//! A prepared graph gives the bytes that its original gives, or a clear error.

use std::fs;

use fastrand::Rng;
use itertools::Itertools;

use crate::support::cases::case;
use crate::support::graphs::{dense, edge_list, grid, numbered};
use crate::support::plans::{PLANS, has_rounds, tight_budget};
use crate::support::{Outcome, ROOT, command, folder_with, jobs, run, shell};

const NOT_OF_GRAPHS: &str =
    "actor-rank actor-triplets costars count-items dedup top-purchases top-terms";
const EDGES: &str = "a b 2\nb c 0.5\na b 1\nc a 7\nc c 3\n10 9 1\n";

fn prepared(edges: &str, options: &str) -> tempfile::TempDir {
    let folder = folder_with(&[("edges", edges.as_bytes())]);
    shell(&folder, &format!("mrgraph prepare edges -o graph {options}")).text();
    folder
}

#[test]
fn every_job_prints_the_bytes_of_the_original_under_every_plan() {
    let of_graphs =
        jobs().into_iter().filter(|job| !NOT_OF_GRAPHS.split(' ').contains(&job.as_str()));
    for (seed, (job, variant)) in (0..).zip(of_graphs.cartesian_product([0, 1, 2, 5, 11])) {
        let mut case = case(&job, variant, seed);
        let folder = prepared(
            &case.input,
            if job == "arrival" { "--format=edges --times" } else { "--format=edges" },
        );
        let ask = |arguments: Vec<String>| {
            Outcome::of(command("mrgraph").args(arguments).current_dir(&folder), "").text()
        };
        let original = ask(case.with("edges"));
        case.check(&original);
        case.arguments.retain(|word| word != "--format=edges");
        let forces_rounds = seed % 2 == 0 && has_rounds(&case.line());
        let rounds = if forces_rounds { "--plan=rounds" } else { tight_budget(&case.line()) };
        for options in ["", "--plan=disk --memory=16K", rounds] {
            assert_eq!(
                ask(case.with(&format!("graph {options}"))),
                original,
                "{} {options}, seed {seed}",
                case.line()
            );
        }
    }
}

#[test]
fn the_file_does_not_depend_on_the_budget_the_threads_or_the_order() {
    let edges = edge_list(&dense());
    let folder = prepared(&edges, "");
    for line in [
        "edges --memory=40K",
        "edges --memory=100K --threads=1",
        "<(tac edges)",
        "graph",
        "<(head -99 edges) <(tail +100 edges | gzip)",
    ] {
        shell(&folder, &format!("mrgraph prepare {line} -o again && cmp graph again")).text();
    }
    shell(&folder, "mrgraph prepare edges --memory=4K -o small")
        .assert_fails(2, &["nodes do not fit", "--memory"]);
    assert!(!folder.path().join("small").exists());
}

#[test]
fn it_is_known_by_its_content_wherever_it_comes_from() {
    let folder = prepared(EDGES, "");
    let expected = "10\t1\t0\n9\t0\t1\na\t1\t1\nb\t1\t1\nc\t2\t2\n";
    for line in [
        "cp graph graph.csv; mrgraph degrees graph.csv",
        "mrgraph degrees < graph",
        "cat graph | mrgraph degrees",
        "mkdir parts; cp graph parts; mrgraph degrees parts",
        "mrgraph degrees graph edges",
        "mrgraph degrees graph --work-dir work",
    ] {
        assert_eq!(shell(&folder, line).text(), expected, "{line}");
    }
    shell(&folder, "gzip -k graph; mrgraph degrees graph.gz")
        .assert_fails(1, &["prepared graph", "uncompressed"]);
    let pipe = shell(&folder, "max-weight-map < graph | LC_ALL=C sort | max-weight-reduce");
    assert_eq!(pipe.text(), "10\t1\na\t2\nb\t0.5\nc\t7\n");
}

#[test]
fn options_apply_when_preparing_or_when_asking() {
    let folder = prepared(EDGES, "");
    fs::write(folder.path().join("more"), "z\na\n").unwrap();
    let options = [
        "--undirected",
        "--min-weight=2",
        "--nodes=more",
        "--undirected --min-weight=1 --nodes=more",
    ];
    for (options, job) in options.into_iter().cartesian_product([
        "pagerank --weighted",
        "degrees --weighted",
        "sssp --source=a",
        "components",
    ]) {
        let expected = shell(&folder, &format!("mrgraph {job} edges {options}")).text();
        assert_eq!(
            shell(&folder, &format!("mrgraph {job} graph {options}")).text(),
            expected,
            "{job} {options}"
        );
        let early = format!("mrgraph prepare edges {options} -o early && mrgraph {job} early");
        assert_eq!(shell(&folder, &early).text(), expected, "{early}");
    }
    for option in [
        "--columns=2,1",
        "--delimiter=,",
        "--header",
        "--format=edges",
        "--null=x",
        "--prefix=a,b",
        "--encoding=gbk",
    ] {
        let flag = option.split('=').next().unwrap();
        shell(&folder, &format!("mrgraph pagerank graph {option}"))
            .assert_fails(2, &[flag, "prepared graph"]);
    }
    shell(&folder, "mrgraph bfs graph --source=A")
        .assert_fails(1, &["--source 'A' is not a node", "did you mean 'a'"]);
    shell(&folder, "mrgraph dedup graph").assert_fails(1, &["prepared graph"]);
}

#[test]
fn weights_are_exact_and_are_refused_as_the_original_s_are() {
    for (weight, kind) in [
        ("255", "8-bit"),
        ("256", "16-bit"),
        ("16777217", "32-bit whole"),
        ("-0.5", "32-bit floats"),
        ("0.1", "64-bit"),
    ] {
        let folder = prepared(&format!("a b {weight}\n"), "");
        assert_eq!(shell(&folder, "mrgraph max-weight graph").text(), format!("a\t{weight}\n"));
        assert!(shell(&folder, "mrgraph inspect graph").text().contains(kind), "{weight}");
    }
    shell(&prepared("a b -1\n", ""), "mrgraph sssp graph --source=a")
        .assert_fails(1, &["negative"]);
    shell(&prepared("a b\n", ""), "mrgraph max-weight graph").assert_fails(1, &["no weights"]);
    let unreadable = prepared("a b 1\nb c 2\nc d heavy\n", "");
    assert_eq!(
        shell(&unreadable, "mrgraph bfs graph --source=a --target=d").text(),
        "d\t3\ta,b,c,d\n"
    );
    shell(&unreadable, "mrgraph sssp graph --source=a").assert_fails(1, &["no weights"]);
}

#[test]
fn a_search_from_both_ends_finds_the_path_of_a_search_from_one() {
    let random = &mut Rng::with_seed(5);
    let sparse = numbered((0..260).map(|_| (random.usize(..150), random.usize(..150), 1.0)));
    for graph in [sparse, grid(9).unweighted()] {
        let folder = prepared(&edge_list(&graph), "");
        for turn in 0..40 {
            let [first, second, target] =
                [0; 3].map(|_| random.choice(&graph.nodes).unwrap().clone());
            let (most_hops, sources) =
                ((turn % 5 == 0).then_some(4), &[first, second][..1 + turn % 2]);
            let (graph, option) = if turn % 3 == 0 {
                (graph.clone().undirected(), "--undirected")
            } else {
                (graph.clone(), "")
            };
            let options = sources
                .iter()
                .map(|source| format!("--source={source}"))
                .chain(most_hops.map(|most| format!("--max-hops={most}")));
            let line =
                format!("mrgraph bfs graph --target={target} {option} {}", options.format(" "));
            assert_eq!(
                shell(&folder, &line).text(),
                graph.shortest_paths(sources, most_hops, true, &[target]),
                "{line}"
            );
        }
    }
}

#[test]
fn damage_gives_an_error_or_the_right_answer() {
    let folder = prepared(&edge_list(&dense()), "");
    let (path, random) = (folder.path().join("graph"), &mut Rng::with_seed(3));
    let whole = fs::read(&path).unwrap();
    let jobs = ["sssp --source=1", "hits", "bfs --source=1 --target=2", "degrees --plan=rounds"];
    let ask = |job: &str| run(&format!("{job} {}", path.display()), "");
    let (answers, mut refusals) = (jobs.map(|job| ask(job).text()), 0);
    let places = (8..64)
        .step_by(4)
        .chain((0..30).map(|_| random.usize(64..whole.len())))
        .chain([whole.len() - 1]);
    for (turn, place) in places.enumerate() {
        let mut bytes = whole.clone();
        bytes[place] ^= 1 << (turn % 8);
        fs::write(&path, bytes).unwrap();
        assert_eq!(ask("inspect").status, Some(1), "byte {place}");
        let outcome = ask(jobs[turn % 4]);
        if outcome.status == Some(0) {
            assert_eq!(outcome.text(), answers[turn % 4], "byte {place}");
        } else {
            outcome.assert_fails(1, &["graph is", if place == 8 { "" } else { "damaged" }]);
            refusals += 1;
        }
    }
    assert!(refusals > 20);
    for length in [8, 40, 64, 5000, whole.len() - 1] {
        fs::write(&path, &whole[..length]).unwrap();
        jobs.iter().for_each(|job| ask(job).assert_fails(1, &["cut short"]));
    }
    fs::write(&path, [&whole[..8], &[3], &whole[9..]].concat()).unwrap();
    ask("pagerank").assert_fails(1, &["version 3", "later mrgraph"]);
}

#[test]
fn a_prepare_that_fails_or_is_killed_leaves_the_folder_as_it_was() {
    let folder = folder_with(&[("graph", b"earlier")]);
    let killed = "mkfifo pipe; mrgraph prepare pipe -o graph & exec 3>pipe; echo a b >&3; kill -9 $!; wait; rm pipe";
    let too_large = "ulimit -f 8; seq 9000 | sed 's/$/ a/' | mrgraph prepare -o graph";
    shell(&folder, killed).text();
    shell(&folder, too_large).assert_fails(1, &["cannot write graph"]);
    shell(&folder, "printf 'a b\\nc\\n' | mrgraph prepare -o graph").assert_fails(1, &["2"]);
    assert_eq!(shell(&folder, "ls -A; cat graph").text(), "graph\nearlier");
}

/// The fixture must never be made again: it stands for the files that users have.
#[test]
fn a_file_of_version_1_opens_whole() {
    let ask =
        |job: &str| shell(ROOT, &format!("mrgraph {job} tests/fixtures/version-1.mrg")).text();
    for plan in PLANS {
        assert_eq!(ask(&format!("adjacency --plan={plan}")), "10\t9\n9\t\na\tb\nb\tc\nc\ta,c\n");
    }
    assert_eq!(ask("reverse"), "10\t\n9\t10\na\tc\nb\ta\nc\tb,c\n");
    assert_eq!(ask("sssp --source=a"), "10\tinf\n9\tinf\na\t0\nb\t1\nc\t1.5\n");
    assert_eq!(ask("degrees --weighted"), "10\t1\t0\n9\t0\t1\na\t3\t7\nb\t0.5\t3\nc\t10\t3.5\n");
}

/// Spells the file out as `docs/prepared.md` describes it.
#[test]
fn the_layout_is_that_of_the_manual() {
    use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};
    let wide =
        |numbers: &[u64]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect_vec();
    let nodes =
        |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect_vec();
    let floats =
        |numbers: &[f32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect_vec();
    let header =
        [b"\x89MRG\r\n\x1a\n\x01\0\0\0\0\0\x04\0".to_vec(), wide(&[5, 5, 1, 6, 0])].concat();
    let body = [
        wide(&[0, 1, 3, 4, 5, 6]),
        b"910abc".to_vec(),
        nodes(&[0, 3, 4, 2, 4]),
        wide(&[0, 0, 1, 2, 3, 5]),
        floats(&[1.0, 1.0, 0.5, 7.0, 3.0]),
        nodes(&[2, 3]),
        floats(&[2.0]),
        nodes(&[1, 4, 2, 3, 4]),
        wide(&[0, 1, 1, 2, 3, 5]),
    ]
    .concat();
    let expected =
        [&header[..], &wide(&[xxh3_64(&header)]), &body, &wide(&[xxh3_64_with_seed(&body, 0)])]
            .concat();
    assert_eq!(fs::read(prepared(EDGES, "").path().join("graph")).unwrap(), expected);
    assert_eq!(fs::read(format!("{ROOT}/tests/fixtures/version-1.mrg")).unwrap(), expected);
}
