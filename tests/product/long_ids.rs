//! Long ids that follow a pattern are read by a way of their own, once the pattern is known.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::support::run;

const PATTERNS: [fn(u64) -> String; 6] = [
    |node| node.wrapping_mul(0x9e37_79b9_7f4a_7c15).cast_signed().to_string(),
    |node| format!("https://example.org/u/{node:08}"),
    |node| format!("http://a-host-with-a-rather-long-name.example/Q{node}"),
    |node| format!("{:010x}", node * 0x7f4a_7c15),
    |node| format!("{:032x}", u128::from(node).wrapping_mul(u128::MAX / 997 * 616)),
    |node| format!("{}n{node}", "x".repeat(node as usize % 27)),
];

/// Over a megabyte, so that most lines come after the pattern was chosen.
fn edges(id: impl Fn(usize, u64) -> String) -> Vec<(String, String, u8)> {
    let random = &mut fastrand::Rng::with_seed(14);
    let mut node = |line| id(line, random.u64(..120) * random.u64(..120));
    (0..60_000).map(|line| (node(line), node(line), (line % 251) as u8)).collect()
}

/// Some lines have quotes, and so take the slow way with ids that follow the pattern.
fn as_csv(edges: &[(String, String, u8)]) -> String {
    let line = |(at, (source, target, weight)): (usize, &(String, String, u8))| match at % 700 {
        699 => format!("\"{source}\",{target},{weight}\n"),
        _ => format!("{source},{target},{weight}\n"),
    };
    format!("source,target,weight\n{}", edges.iter().enumerate().map(line).join(""))
}

fn check(edges: &[(String, String, u8)]) {
    let (mut sources, mut heaviest) = (BTreeMap::<&str, BTreeSet<&str>>::new(), BTreeMap::new());
    for (source, target, weight) in edges {
        sources.entry(source).or_default();
        sources.entry(target).or_default().insert(source);
        let most = heaviest.entry(source).or_insert(*weight);
        *most = *weight.max(most);
    }
    let text = as_csv(edges);
    for job in ["reverse --memory=1G --threads=3", "adjacency --reverse --memory=1G --threads=1"] {
        let rows = run(job, &text).text();
        let rows = rows.lines().map(|row| row.split_once('\t').unwrap());
        let found = rows.map(|(node, list)| (node, list.split_terminator(',').collect()));
        assert!(found.eq(sources.clone()), "{job} on ids like {}", edges[0].0);
    }
    let expected = heaviest.iter().map(|(node, weight)| format!("{node}\t{weight}\n")).join("");
    assert!(run("max-weight --memory=1G", &text).text() == expected, "{}", edges[0].0);
}

#[test]
fn an_id_is_one_node_however_its_lines_are_read() {
    for pattern in PATTERNS {
        check(&edges(|line, node| match line % 300 {
            100 => node.to_string(),
            200 => format!("{}-and-a-good-deal-more-than-a-code-holds", pattern(node)),
            250 => format!("{}é", pattern(node / 9)),
            _ => pattern(node),
        }));
    }
}

#[test]
fn ids_may_leave_their_pattern_and_come_back_to_it() {
    check(&edges(|line, node| PATTERNS[2 * usize::from(line / 20_000 != 1)](node)));
}

#[test]
fn a_late_null_is_noticed_and_a_late_fault_is_placed() {
    let text = as_csv(&edges(|_, node| PATTERNS[3](node)));
    let body = text.split_once('\n').unwrap().1;
    let outcome = run("degrees --memory=1G", format!("{text}NULL,0000000000,1\n{body}"));
    assert!(outcome.stderr.contains("line 60002: NULL is read as a node"), "{}", outcome.stderr);
    let outcome = run("max-weight --memory=1G", format!("{text}a,b,heavy\n{body}"));
    outcome.assert_fails(1, &["line 60002:", "heavy"]);
}
