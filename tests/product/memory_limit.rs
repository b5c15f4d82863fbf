//! No process passes 1.5 × `--memory` + 32 MB, though one node's result is far larger.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::thread::sleep;
use std::time::Duration;

use itertools::Itertools;

use crate::support::plans::{PLANS, plan_shown};
use crate::support::{command, folder_with};

/// Notes the peak resident bytes of the process and of all below it, by name.
///
/// `wait4` will not do: what it says of a child includes the peak of the test that started it.
fn note_peaks(process: &str, peaks: &mut BTreeMap<String, usize>) {
    let read =
        |file: &str| fs::read_to_string(format!("/proc/{process}/{file}")).unwrap_or_default();
    let status = read("status");
    let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
    if let (Some(name), Some(peak)) = (field("Name:"), field("VmHWM:")) {
        let known = peaks.entry(name.to_owned()).or_default();
        *known = (peak.trim_end_matches(" kB").parse::<usize>().unwrap() << 10).max(*known);
    }
    read(&format!("task/{process}/children"))
        .split_whitespace()
        .for_each(|child| note_peaks(child, peaks));
}

/// Runs the job under each plan, with a budget in MiB. `rows` are its result, in any order.
fn check(
    job: &str,
    budget: usize,
    plans: &[&str],
    input: &str,
    rows: impl Iterator<Item = String>,
) {
    let folder = folder_with(&[("input", input.as_bytes())]);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let expected = rows.sorted().collect_vec();
    for &plan in plans {
        let line = format!("{job} input -o result --threads=4 --memory={budget}M --plan={plan}");
        let log = File::create(folder.path().join("log")).unwrap();
        // No file of these cases needs 256 MiB, and a runaway must not fill the disk.
        let line = format!("trap '' XFSZ; ulimit -f {}; exec mrgraph {line}", 256 << 10);
        let mut child =
            command("bash").args(["-c", &line]).current_dir(&folder).stderr(log).spawn().unwrap();
        let mut peaks = BTreeMap::new();
        while child.try_wait().unwrap().is_none() {
            note_peaks(&child.id().to_string(), &mut peaks);
            sleep(Duration::from_millis(3));
        }
        let context = format!("{job} under {plan}: {peaks:?}\n{}", read("log"));
        assert!(child.wait().unwrap().success(), "{context}");
        assert_eq!(plan_shown(&read("log")), Some(plan), "{context}");
        assert!(read("result").lines().eq(&expected), "wrong rows from {context}");
        let limit = (budget << 20) * 3 / 2 + 32_000_000;
        assert!(peaks.contains_key("sort"), "the tasks were not seen: {context}");
        assert!(peaks.values().all(|&peak| peak <= limit), "over {limit} bytes: {context}");
    }
}

/// Ids of that many bytes, in id order and in byte order.
fn ids(letter: &str, count: usize, bytes: usize) -> Vec<String> {
    (0..count).map(|at| format!("{letter}{at:05}{}", "x".repeat(bytes - 6))).collect()
}

/// Adjacency lists, from each of the sources to all of the targets.
fn lists(sources: &[String], targets: &[String]) -> String {
    let targets = targets.join(",");
    sources.iter().map(|source| format!("{source}\t{targets}\n")).collect()
}

#[test]
fn two_hops_through_a_hub() {
    let (sources, hub, leaves) = (ids("a", 4, 300), ids("h", 1, 6), ids("l", 80_000, 6));
    let input = lists(&sources, &hub) + &lists(&hub, &leaves);
    let rows = sources.iter().cartesian_product(&leaves).map(|(a, c)| format!("{a}\t{c}"));
    check("two-hop --format=adjacency", 16, &PLANS, &input, rows);
}

#[test]
fn explanations_of_one_user_s_suggestions() {
    let (user, friends, others) = (ids("a", 1, 6), ids("f", 100, 1000), ids("o", 500, 6));
    let input = lists(&user, &friends) + &lists(&friends, &others);
    let rows =
        others.iter().map(|other| format!("{}\t{other}\t100\t{}", user[0], friends.join(",")));
    check("recommend --format=adjacency --explain --top=500", 4, &PLANS, &input, rows);
}

#[test]
fn triangles_at_one_node() {
    let (hub, left, right) = (ids("a", 1, 2000), ids("l", 160, 6), ids("r", 160, 6));
    let input = lists(&hub, &left) + &lists(&hub, &right) + &lists(&left, &right);
    let rows = left.iter().cartesian_product(&right).map(|(b, c)| format!("{}\t{b}\t{c}", hub[0]));
    check("triangles --format=adjacency --list", 4, &PLANS, &input, rows);
}

#[test]
fn common_friends_of_one_node() {
    // The hub and each of its friends share the few, whose ids are long.
    let (hub, friends, few) = (ids("a", 1, 6), ids("b", 2500, 6), ids("c", 5, 4000));
    let input = lists(&hub, &friends) + &lists(&hub, &few) + &lists(&few, &friends);
    let row = |a: &str, b: &str, common: &[String]| format!("{a}\t{b}\t{}", common.join(","));
    let rows = (friends.iter().map(|friend| row(&hub[0], friend, &few)))
        .chain(few.iter().map(|one| row(&hub[0], one, &friends)))
        .chain(friends.iter().cartesian_product(&few).map(|(friend, one)| row(friend, one, &hub)));
    check("common-friends --format=adjacency", 4, &PLANS, &input, rows);
}

#[test]
fn lists_of_long_ids() {
    // A batch of lists, and then one list whose ids no task can hold.
    for (sources, targets, plans) in [(50, 1000, &PLANS[..]), (1, 50_000, &["rounds"])] {
        let (sources, targets) = (ids("a", sources, 6), ids("b", targets, 1000));
        let input = lists(&sources, &targets);
        let rows = input.lines().map(str::to_owned).chain(targets.iter().map(|b| format!("{b}\t")));
        check("adjacency --format=adjacency", 4, plans, &input, rows);
    }
}

fn path(nodes: &[String]) -> String {
    nodes.iter().tuple_windows().map(|(a, b)| format!("{a}\t{b}\n")).collect()
}

/// The result is one row of 45 MB.
fn check_path_to_target(budget: usize, plans: &[&str]) {
    let nodes = [ids("a", 1, 6), ids("b", 2800, 16_000), ids("c", 1, 6)].concat();
    let job = "bfs --format=edges --source=a00000 --target=c00000";
    let row = format!("c00000\t2801\t{}", nodes.join(","));
    check(job, budget, plans, &path(&nodes), [row].into_iter());
}

#[test]
fn a_path_to_a_target_that_nearly_fills_the_budget() {
    check_path_to_target(52, &["memory", "disk"]);
}

#[test]
fn a_path_to_a_target_that_no_task_can_hold() {
    check_path_to_target(4, &["rounds"]);
}

#[test]
fn all_paths_of_long_ids() {
    let nodes = [ids("a", 1, 6), ids("b", 100, 10_000)].concat();
    let rows =
        (0..nodes.len()).map(|at| format!("{}\t{at}\t{}", nodes[at], nodes[..=at].join(",")));
    check("bfs --format=edges --source=a00000 --paths", 4, &PLANS, &path(&nodes), rows);
}

#[test]
fn cycles_through_one_node() {
    let (hub, left, right) = (ids("a", 1, 2000), ids("l", 160, 6), ids("r", 160, 6));
    let input = lists(&hub, &left) + &lists(&left, &right) + &lists(&right, &hub);
    let rows = left.iter().cartesian_product(&right).map(|(b, c)| format!("{},{b},{c}", hub[0]));
    check("cycles --format=adjacency --max-length=3", 4, &PLANS[..2], &input, rows);
}

#[test]
fn many_walks_from_one_node() {
    let pair = [ids("a", 1, 500), ids("b", 1, 500)].concat();
    let rows = pair
        .iter()
        .cartesian_product(0..60_000)
        .map(|(start, _)| if *start == pair[0] { pair.join(",") } else { start.clone() });
    check("walks --format=edges --count=60000", 4, &PLANS[..2], &path(&pair), rows);
}

#[test]
fn everyone_is_similar_through_a_hub() {
    let (users, hub) = (ids("a", 300, 300), ids("h", 1, 6));
    let rows = users.iter().cartesian_product(&users).filter(|(a, b)| a != b);
    let rows = rows.map(|(a, b)| format!("{a}\t{b}\t1"));
    check("similar --format=adjacency --top=300", 4, &PLANS, &lists(&users, &hub), rows);
}
