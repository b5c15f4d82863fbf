//! `--work-dir` within one step: a killed run of the plan `disk` goes on from a recent superstep.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use crate::support::graphs::{edge_list, numbered};
use crate::support::reference::{Graph, Id};
use crate::support::{Outcome, assert_close, command, entries, folder_with, run, shell};

fn ring(nodes: usize) -> Graph {
    numbered((0..nodes).map(|node| (node, (node + 1) % nodes, 1.0)))
}

fn has_checkpoint(folder: &TempDir) -> bool {
    shell(folder, "ls work/mrgraph-*/checkpoint-1").status == Some(0)
}

fn resumed(job: &str, edges: &str) -> Outcome {
    let outcome = run_again(job, edges, |_| ());
    assert!(outcome.counter("figure_resumed") > Some(0), "{}", outcome.stderr);
    outcome
}

/// Kills the job once it has saved its work, lets `meddle` change the checkpoint, and runs it again.
fn run_again(job: &str, edges: &str, meddle: impl Fn(&mut Vec<u8>)) -> Outcome {
    let folder = folder_with(&[("edges", edges.as_bytes())]);
    let line =
        format!("TMPDIR=$PWD exec mrgraph {job} edges --plan=disk --counters --work-dir work");
    let mut bash = command("bash");
    bash.args(["-c", &line]).current_dir(&folder).process_group(0);
    let mut first = bash.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let group = Pid::from_child(&first);
    // A save is due by the clock. Holding the job still lets it come early in the work, on any machine.
    while !has_checkpoint(&folder) {
        kill_process_group(group, Signal::CONT).unwrap();
        sleep(Duration::from_millis(5));
        assert!(first.try_wait().unwrap().is_none(), "{job} ended without a checkpoint");
        kill_process_group(group, Signal::STOP).unwrap();
        sleep(Duration::from_millis(150));
    }
    kill_process_group(group, Signal::KILL).unwrap();
    first.wait().unwrap();
    let path = entries(folder.path().join("work"))[0].join("checkpoint-1");
    let mut saved = fs::read(&path).unwrap();
    meddle(&mut saved);
    fs::write(path, saved).unwrap();

    let again = shell(&folder, &line);
    assert_eq!(again.plan(), Some("disk"), "{}", again.stderr);
    assert!(!has_checkpoint(&folder), "a finished step keeps its checkpoint");
    again
}

#[test]
fn a_killed_program_goes_on_from_its_last_save() {
    // These ranks are far from converged, so they show a superstep too many or too few.
    let job = "pagerank --weighted --personalize=0 --damping=0.999 --iterations=2000";
    let (graph, start) = (ring(200), [Id("0".to_owned())]);
    let edges = edge_list(&graph).repeat(256);
    let outcome = resumed(&format!("{job} --memory=256K"), &edges);
    assert_close(&outcome.text(), &graph.pagerank(0.999, 2000, 0.0, &start), 1e-9);
    assert_eq!(outcome.text(), run(job, edge_list(&graph)).text());
    assert!(outcome.stderr.contains("went on from superstep"), "{}", outcome.stderr);
}

#[test]
fn a_killed_diameter_goes_on_from_its_last_save() {
    // No search on a ring bounds another node's eccentricity, so it takes many.
    assert_eq!(resumed("diameter", &edge_list(&ring(2000))).text(), "diameter\t1000\n");
}

#[test]
fn a_killed_betweenness_goes_on_from_its_last_save() {
    // On a ring of n that runs one way, a node is inside (n - 1)(n - 2) / 2 paths.
    let outcome = resumed("betweenness", &edge_list(&ring(1500)));
    let scores: Vec<_> = outcome.text().lines().map(|row| row.ends_with("\t1122751")).collect();
    assert_eq!(scores, [true; 1500]);
    assert!(outcome.stderr.contains("went on from search"), "{}", outcome.stderr);
}

#[test]
fn a_killed_louvain_goes_on_from_its_last_pass() {
    let (job, edges) = ("communities --method=louvain", edge_list(&ring(9000)));
    let outcome = resumed(job, &edges);
    assert!(outcome.text() == run(job, &edges).text());
    assert!(outcome.stderr.contains("went on from pass"), "{}", outcome.stderr);
}

#[test]
fn a_damaged_checkpoint_is_not_used() {
    let job = "pagerank --weighted --personalize=0 --damping=0.999 --iterations=2000";
    let (graph, start) = (ring(200), [Id("0".to_owned())]);
    let flip: fn(&mut Vec<u8>) = |saved| saved[200] ^= 1;
    for meddle in [flip, |saved| saved.truncate(5)] {
        let edges = edge_list(&graph).repeat(256);
        let outcome = run_again(&format!("{job} --memory=256K"), &edges, meddle);
        assert_close(&outcome.text(), &graph.pagerank(0.999, 2000, 0.0, &start), 1e-9);
        assert!(outcome.stderr.contains("was damaged"), "{}", outcome.stderr);
        assert_eq!(outcome.counter("figure_resumed"), None);
    }
}
