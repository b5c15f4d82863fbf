//! `--where`, and the rows of a table that `subgraph --rows` keeps.

use crate::support::plans::PLANS;
use crate::support::{Outcome, ROOT, folder_with, mrgraph, shell};

const PAYMENTS: &str = include_str!("../../samples/payments.csv");

fn kept(conditions: &[&str], text: &str) -> Outcome {
    let conditions = conditions.iter().flat_map(|&condition| ["--where", condition]);
    mrgraph(["subgraph", "--columns=payer,payee"].into_iter().chain(conditions), text)
}

/// The first letters of each edge's ends.
fn initials(outcome: &Outcome) -> String {
    let rows = outcome.text();
    let row = |row: &str| row.split('\t').take(2).map(|id| &id[..1]).collect::<String>();
    rows.lines().map(row).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_comparison_keeps_its_rows() {
    for (conditions, expected) in [
        (&["amount>=70.2"][..], "ab bc cd"),
        (&["amount>70.2"], "ab cd"),
        (&["amount<20.2"], "ce"),
        (&["amount<=2.02e1"], "ce ce"),
        (&["amount=60.0"], ""),
        (&["type=card|ach"], "bc ca"),
        (&["type!=wire|ach"], "ca"),
        (&["payee^=e|d"], "cd ce ce"),
        (&["day<2024-03-02"], "ab cd"),
        (&["day>=2024-03-01", "type=wire"], "ab ce ce"),
    ] {
        assert_eq!(initials(&kept(conditions, PAYMENTS)), expected, "{conditions:?}");
    }
}

#[test]
fn a_note_counts_the_rows_and_none_is_a_warning() {
    assert!(kept(&["type=wire"], PAYMENTS).stderr.contains("kept 4 of 6 rows"));
    assert!(kept(&["type=Wire"], PAYMENTS).stderr.contains("warning:"));
    let strict = ["degrees", "--columns=2,3", "--where=type=Wire", "--strict"];
    mrgraph(strict, PAYMENTS).assert_fails(1, &["--where"]);
}

#[test]
fn mistakes_are_named() {
    kept(&["amount"], PAYMENTS).assert_fails(2, &["--where"]);
    kept(&["amount>much"], PAYMENTS).assert_fails(2, &["much"]);
    assert!(kept(&["sum>1"], PAYMENTS).stderr.contains("amount"));
    let bad = format!("{PAYMENTS}2024-03-08,ann,cy,n/a,wire\n");
    kept(&["amount>1"], &bad).assert_fails(1, &["line 8", "n/a"]);
    assert_eq!(initials(&kept(&["amount>1", "type=ach"], &bad)), "bc");
}

#[test]
fn ends_stay_nodes_only_if_asked() {
    let job = "mrgraph degrees samples/payments.csv --columns payer,payee --where type=ach";
    for plan in PLANS {
        assert_eq!(shell(ROOT, &format!("{job} --plan {plan}")).text(), "bob\t1\t0\ncy\t0\t1\n");
        assert_eq!(
            shell(ROOT, &format!("{job} --plan {plan} --keep-ends")).text(),
            "ann\t0\t0\nbob\t1\t0\ncy\t0\t1\ndee\t0\t0\neve\t0\t0\n"
        );
    }
}

#[test]
fn a_column_may_come_from_a_folder_or_from_json() {
    let folder = folder_with(&[
        ("links/year=2023/part.csv", b"source,target\na,b\n"),
        ("links/year=2024/part.csv", b"source,target\nc,d\n"),
        (
            "crawl.jsonl",
            br#"{"source":"a","target":"b","Status Code":404}
{"source":"c","target":"d","Status Code":200}
"#,
        ),
    ]);
    for line in ["links --where 'year>2023'", "crawl.jsonl --where 'Status Code!=404'"] {
        assert_eq!(shell(&folder, &format!("mrgraph subgraph {line}")).text(), "c\td\n");
    }
    shell(&folder, "mrgraph prepare links -o graph; mrgraph degrees graph --where year=2024")
        .assert_fails(2, &["--where", "prepared graph"]);
}

#[test]
fn kept_rows_come_whole_under_their_header() {
    let job = "mrgraph subgraph samples/payments.csv --columns payer,payee --around eve --rows";
    let expected = "day\tpayer\tpayee\tamount\ttype\n2024-03-06\tcy\teve\t10.10\twire\n2024-03-07\tcy\teve\t20.20\twire\n";
    for plan in PLANS {
        assert_eq!(shell(ROOT, &format!("{job} --plan {plan}")).text(), expected);
        let csv = shell(ROOT, &format!("{job} --plan {plan} --output-format csv")).text();
        assert_eq!(csv, expected.replace('\t', ","));
    }
}

#[test]
fn every_job_reads_a_subgraph_as_it_stands() {
    for seed in 0..6 {
        let text = crate::support::cases::case("adjacency", 0, seed).input;
        let cut = mrgraph(["subgraph", "--format=edges"], &text).text();
        let expected = mrgraph(["degrees", "--weighted", "--format=edges"], &text).text();
        assert_eq!(mrgraph(["degrees", "--weighted"], &cut).text(), expected, "{cut}");
    }
}
