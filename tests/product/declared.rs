//! Matrix Market, DIMACS and METIS files, as public collections write them.

use crate::support::reading::assert_reads;
use crate::support::run;

const PATTERN: &str = "%%MatrixMarket matrix coordinate pattern general\n";
const INTEGER: &str = "%%MatrixMarket matrix coordinate integer general\n";

#[test]
fn a_matrix_may_have_its_size_in_the_last_comment() {
    for text in [
        format!("{PATTERN}% a path\n%3 3 2\n1 1\n1 2\n"),
        format!("{INTEGER}% 3 3 2\n\n1 2 7\n1 1 1\n"),
        format!("{INTEGER}%3 3 2\n1 1 1\n1 2 7\n"),
        format!("{INTEGER}%3 3 2\n3 3 2\n1 1 1\n1 2 7\n"),
        format!("{INTEGER}%9 9 3\n3 3 2\n1 1 1\n1 2 7\n"),
    ] {
        assert_reads("adjacency", text, "1>1,2 2> 3>");
    }
    run("adjacency", format!("{PATTERN}%3 3 3\n1 1\n1 2\n")).assert_fails(1, &["3 entries"]);
    run("adjacency", format!("{INTEGER}%3 3 2\n3 3 2\n1 2 7\n")).assert_fails(1, &["2 entries"]);
}

#[test]
fn weights_are_read_though_the_format_promises_none() {
    let node_weights = "n 1 5\n".repeat(20_000);
    for text in [
        "p edge 3 2\nn 1 5\ne 1 2 7\ne 2 3 0.5\n".to_owned(),
        format!("p edge 3 2\n{node_weights}e 1 2 7\ne 2 3 0.5\n"),
        format!("{PATTERN}3 3 2\n1 2 7\n2 3 0.5\n"),
    ] {
        assert_reads("sssp --source=1", text, "1>0 2>7 3>7.5");
    }
}

#[test]
fn only_some_entries_having_weights_is_an_error() {
    for text in [
        "p edge 3 2\ne 1 2\ne 2 3 7\n".to_owned(),
        "p edge 3 2\ne 1 2 7\ne 2 3\n".to_owned(),
        format!("{PATTERN}3 3 2\n1 2\n2 3 7\n"),
    ] {
        run("sssp --source=1", &text).assert_fails(1, &["weight"]);
        assert_eq!(run("bfs --source=1", &text).rows(), "1>0 2>1 3>2");
    }
}

#[test]
fn asking_for_weights_that_are_not_there_gets_a_warning() {
    let pattern = format!("{PATTERN}2 2 1\n1 2\n");
    for (options, text) in
        [("", &*pattern), ("", "p edge 2 1\ne 1 2\n"), ("--format=metis", "2 1\n2\n1\n")]
    {
        let outcome = run(&format!("pagerank --weighted {options}"), text);
        assert!(outcome.warning().is_some_and(|line| line.contains("no weights")), "{text}");
        run(&format!("pagerank --weighted --strict {options}"), text).assert_fails(1, &["weights"]);
        assert_reads(&format!("sssp --source=1 {options}"), text, "1>0 2>1");
    }
}

#[test]
fn dimacs_files_without_edges_are_refused() {
    for text in [
        "c places\np aux sp co 2\nv 1 -73 41\nv 2 -74 40\n",
        "p aux sp ss 2\nc sources\ns 1\ns 2\n",
        "p aux sp p2p 1\nq 1 2\n",
    ] {
        run("adjacency --skip-bad", text).assert_fails(1, &["DIMACS", ".gr"]);
    }
}
