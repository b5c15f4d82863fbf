//! `mrgraph inspect` shows how a file would be read.

use itertools::Itertools;

use crate::forms::gzip;
use crate::support::{Outcome, run};

#[track_caller]
fn assert_shows(outcome: &Outcome, status: i32, parts: &[&str]) {
    let text = String::from_utf8_lossy(&outcome.stdout).split_whitespace().join(" ");
    assert_eq!((outcome.status, outcome.steps()), (Some(status), 0), "{}", outcome.stderr);
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in {text}"));
}

#[test]
fn it_shows_the_form_the_columns_and_the_first_edges() {
    let text = gzip("memo;callee;caller;weight\nhi;bo;ann;2\nho;cy;bo;3\n");
    let parts = [
        "compression: gzip",
        "encoding: UTF-8",
        "form: ",
        "delimiter: ",
        "header: line 1",
        "1 'memo' - 'hi', 'ho'",
        "2 'callee' target 'bo', 'cy'",
        "3 'caller' source 'ann', 'bo'",
        "4 'weight' weight '2', '3'",
        "'ann' -> 'bo' weight 2 'bo' -> 'cy' weight 3",
    ];
    assert_shows(&run("inspect -", &text), 0, &parts);
    assert_shows(&run("inspect --columns=memo,caller -", &text), 0, &["'hi' -> 'ann'"]);
}

#[test]
fn it_shows_warnings_which_strict_makes_an_error() {
    for (line, status) in [("inspect -", 0), ("inspect --strict -", 1)] {
        assert_shows(&run(line, "x,y\ny,NULL\n"), status, &["warning: line 2", "--null NULL"]);
    }
}

#[test]
fn it_shows_the_columns_of_a_refused_file() {
    let outcome = run("inspect -", "paper,year\nx,2001\ny,2002\n");
    assert_shows(&outcome, 1, &["1 'paper' - 'x', 'y'", "2 'year' - '2001', '2002'"]);
    assert!(outcome.stderr.contains("--columns"), "{}", outcome.stderr);
}
