//! The plan `disk`: few steps, lists of any length, and scratch files that never outlive the run.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tempfile::TempDir;

use crate::support::cases::Case;
use crate::support::graphs::{dense, edge_list, numbered};
use crate::support::plans::least_budget;
use crate::support::reference::Id;
use crate::support::{assert_close, command, folder_with, mrgraph, run, shell};

/// With `edges`, and an empty `tmp`.
fn folder(edges: &str) -> TempDir {
    let folder = folder_with(&[("edges", edges.as_bytes())]);
    fs::create_dir(folder.path().join("tmp")).unwrap();
    folder
}

#[track_caller]
fn assert_nothing_is_left(folder: &TempDir) {
    assert_eq!(shell(folder, "find . -mindepth 1 | sort").text(), "./edges\n./tmp\n");
}

fn source() -> [Id; 1] {
    [Id("0".to_owned())]
}

#[test]
fn a_file_or_a_pipe_takes_at_most_three_steps() {
    let graph = dense();
    let folder = folder(&edge_list(&graph));
    for (job, expected) in [
        ("pagerank --iterations=20", graph.unweighted().pagerank(0.85, 20, 0.0, &[])),
        ("sssp --source=0 --paths", graph.shortest_paths(&source(), None, true, &[])),
        ("communities", graph.communities(10)),
        ("diameter", graph.diameter()),
        ("degrees --histogram", graph.degrees(false, true)),
        ("clustering", graph.clustering(false, false)),
        ("two-hop --count", graph.two_hop(true, false)),
    ] {
        let case = Case::on(&graph, job, expected);
        let job = format!("TMPDIR=$PWD/tmp mrgraph {job} --memory=40K");
        for line in [format!("{job} edges"), format!("cat edges | {job}")] {
            let outcome = shell(&folder, &line);
            case.check(&outcome.text());
            assert!(outcome.plan() == Some("disk") && outcome.steps() <= 3, "{}", outcome.stderr);
            assert_nothing_is_left(&folder);
        }
    }
}

#[test]
fn a_full_disk_gives_an_error_and_no_result() {
    let folder = folder(&edge_list(&dense()).repeat(10));
    for job in ["pagerank", "sssp --source=0", "reverse", "triangles", "two-hop"] {
        for options in ["--memory=40K", "--plan=disk -o result"] {
            let full = "trap '' XFSZ; ulimit -f 64; export TMPDIR=$PWD/tmp";
            let outcome = shell(&folder, &format!("{full}; mrgraph {job} edges {options}"));
            outcome.assert_fails(1, &["cannot use the scratch folder", "/tmp/", "File too large"]);
            assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
            assert_nothing_is_left(&folder);
        }
    }
}

/// Signals a run that has read far more edges than its budget holds, and waits for more.
fn interrupt(line: &str, signal: impl FnOnce(Pid) -> rustix::io::Result<()>) -> TempDir {
    let folder = folder("");
    let mut words = line.split(' ');
    let mut job = command(words.next().unwrap());
    job.args(words).env("TMPDIR", folder.path().join("tmp")).current_dir(&folder).process_group(0);
    let mut job =
        job.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = job.stdin.take().unwrap();
    input.write_all(edge_list(&dense()).repeat(200).as_bytes()).unwrap();
    signal(Pid::from_child(&job)).unwrap();
    let output = job.wait_with_output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty(), "{output:?}");
    folder
}

#[test]
fn no_scratch_file_outlives_a_kill() {
    let job = "mrgraph pagerank --plan=disk --memory=40K -o result";
    assert_nothing_is_left(&interrupt(job, |script| kill_process(script, Signal::TERM)));
    let mapper = "pagerank-map --sole --plan=disk --memory=40K";
    assert_nothing_is_left(&interrupt(mapper, |task| kill_process(task, Signal::KILL)));

    // Nothing can remove the script's own folder after this, but it holds no edges.
    let folder = interrupt(job, |group| kill_process_group(group, Signal::KILL));
    assert_eq!(shell(&folder, "find . -type f -size +4").text(), "");
    assert!(!folder.path().join("result").exists());
}

/// At the least budget that holds the nodes, the room for edges is smaller than the hub's list.
#[test]
fn a_hub_s_list_may_be_larger_than_the_room() {
    let spokes = (1..1500).flat_map(|leaf| [(0, leaf, (leaf % 7) as f64), (leaf, 0, 1.0)]);
    let graph = numbered(spokes.chain([(1, 2, 1.0), (1498, 1499, 1.0)]));
    // Weights are shares, which repeating every edge leaves as they are.
    for (job, expected) in [
        ("adjacency", graph.adjacency(usize::MAX)),
        ("degrees", graph.degrees(false, false)),
        ("pagerank --iterations=3", graph.unweighted().pagerank(0.85, 3, 0.0, &[])),
        ("pagerank --iterations=3 --weighted", graph.pagerank(0.85, 3, 0.0, &[])),
        ("sssp --source=0 --paths", graph.shortest_paths(&source(), None, true, &[])),
        ("communities --iterations=3", graph.communities(3)),
        ("diameter", "diameter\t2\n".to_owned()),
        ("triangles --list", "0\t1\t2\n0\t1498\t1499\n".to_owned()),
        ("common-friends", graph.common_friends()),
    ] {
        let case = Case::on(&graph, job, expected);
        let at = |budget: usize, repeats: usize| {
            mrgraph(
                case.with(&format!("--plan=disk --memory={budget}")),
                case.input.repeat(repeats),
            )
        };
        let budget = least_budget(|budget| at(budget, 3).status != Some(2));
        for outcome in [at(budget, 1), at(budget, 3)] {
            case.check(&outcome.text());
            assert_eq!(outcome.plan(), Some("disk"), "{job}");
        }
    }
}

#[test]
fn one_pair_may_be_repeated_beyond_the_room() {
    let others = [(0, 2, 50_000.0), (1, 2, 1.0), (2, 0, 1.0), (2, 1, 3.0)];
    let edges = "0\t1\t0.5\n".repeat(200_000) + &edge_list(&numbered(others));
    let merged = numbered(others.into_iter().chain([(0, 1, 100_000.0)]));
    let job = "pagerank --weighted --iterations=3";
    let outcome = run(&format!("{job} --memory=16K"), &edges);
    assert_close(&outcome.text(), &merged.pagerank(0.85, 3, 0.0, &[]), 1e-9);
    assert_eq!((outcome.plan(), outcome.text()), (Some("disk"), run(job, &edges).text()));
}
