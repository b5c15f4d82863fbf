//! Tables of nodes: `--names`, `--ids`, `--keep` and `--nodes`.

use crate::support::plans::PLANS;
use crate::support::{Outcome, folder_with, shell};

fn ask(line: &str) -> Outcome {
    let folder = folder_with(&[
        ("edges", b"a b\nb c\nc d\nx c\n"),
        ("people.csv", b"name,id,town\n\"Lee, Ann\",a,Leeds\nBo,c,\nZed,z,York\n"),
        ("watched.csv", b"reason,node\nlate,a\nnew,x\n"),
        ("twice.csv", b"id,name\na,Ann\na,Anne\n"),
    ]);
    shell(&folder, line)
}

#[test]
fn names_are_added_to_each_row_and_are_empty_where_there_are_none() {
    for options in ["--plan=memory", "--plan=disk", "--plan=rounds --memory=4K"] {
        let outcome = ask(&format!("mrgraph bfs edges --source b --names people.csv {options}"));
        assert_eq!(
            outcome.text(),
            "a\tinf\tLee, Ann\tLeeds\nb\t0\t\t\nc\t1\tBo\t\nd\t2\t\t\nx\tinf\t\t\n"
        );
        assert!(outcome.stderr.contains("the ids are column 2 'id'"), "{}", outcome.stderr);
    }
}

#[test]
fn several_results_become_one_table_in_the_order_of_the_last() {
    let outcome = ask("mrgraph bfs edges --source a >depth.tsv
        mrgraph k-core edges --output-format csv >cores.csv
        mrgraph degrees edges --top 2 --names depth.tsv --names cores.csv --names people.csv --output-format csv");
    assert_eq!(outcome.text(), "node,out,in,depth,core,name,town\nc,1,2,2,1,Bo,\nb,1,1,1,1,,\n");
}

#[test]
fn a_table_that_names_no_row_gets_a_warning() {
    let warns = |job| ask(&format!("mrgraph {job} --names people.csv")).stderr.contains("has none");
    assert!(warns("bfs edges --source d --reached") && !warns("degrees edges"));
}

#[test]
fn names_that_cannot_be_joined_are_refused() {
    ask("mrgraph degrees edges --names twice.csv").assert_fails(1, &["twice.csv", "'a'"]);
    ask("mrgraph degrees edges --names none.csv").assert_fails(1, &["none.csv"]);
    ask("mrgraph triangles edges --total --names people.csv").assert_fails(2, &["--names"]);
}

#[test]
fn ids_from_a_table_do_what_ids_on_the_command_line_do() {
    let jobs = [
        ("bfs", "--source"),
        ("pagerank --iterations 2", "--personalize"),
        ("subgraph", "--around"),
        ("two-hop", "--for"),
        ("similar", "--for"),
    ];
    for (job, option) in jobs {
        let expected = ask(&format!("mrgraph {job} edges {option} a {option} x")).text();
        for plan in PLANS {
            let line = format!("mrgraph {job} edges --ids watched.csv --plan {plan}");
            assert_eq!(ask(&line).text(), expected, "{line}");
        }
    }
    ask("mrgraph bfs edges --ids people.csv").assert_fails(1, &["'z'", "not a node"]);
}

#[test]
fn a_subgraph_keeps_the_top_of_another_job() {
    for plan in PLANS {
        let keep = |file: &str| ask(&format!("mrgraph subgraph edges --keep {file} --plan {plan}"));
        assert_eq!(keep("<(mrgraph degrees edges --top 2)").text(), "b\tc\n");
        assert_eq!(keep("people.csv").text(), "");
        assert_eq!(keep("/dev/null").text(), "");
    }
}

#[test]
fn further_nodes_come_from_the_column_of_ids() {
    assert!(ask("mrgraph degrees edges --nodes people.csv").text().ends_with("x\t1\t0\nz\t0\t0\n"));
}
