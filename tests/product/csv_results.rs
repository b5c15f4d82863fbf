//! `--output-format`. The Python tests load the other formats in other programs.

use itertools::Itertools;

use crate::support::cases::case;
use crate::support::{folder_with, jobs, mrgraph, run, shell};

/// Counts the commas outside quotes.
fn width(row: &str) -> usize {
    assert_eq!(row.matches('"').count() % 2, 0, "{row}");
    1 + row.split('"').step_by(2).map(|unquoted| unquoted.matches(',').count()).sum::<usize>()
}

#[test]
fn every_job_writes_a_header_and_as_many_fields_in_each_row() {
    for job in jobs().into_iter().filter(|job| job != "dedup") {
        for variant in 0..9 {
            let case = case(&job, variant, 3);
            let plain = mrgraph(&case.arguments, &case.input).text();
            let text = mrgraph(case.with("--output-format=csv"), &case.input).text();
            let (header, rows) = text.split_once('\n').unwrap();
            let context = format!("{}\n{text}", case.line());
            let is_name = |name: &str| name.starts_with(|first: char| first.is_ascii_lowercase());
            assert!(header.split(',').all(is_name), "{context}");
            assert!(rows.lines().all(|row| width(row) == width(header)), "{context}");
            assert_eq!(rows.lines().count(), plain.lines().count(), "{context}");
        }
    }
}

#[test]
fn json_lines_have_the_columns_of_the_header() {
    for job in jobs().into_iter().filter(|job| job != "dedup") {
        let case = case(&job, 1, 3);
        let [csv, json] = ["csv", "jsonl"].map(|format| {
            mrgraph(case.with(&format!("--output-format={format}")), &case.input).text()
        });
        let header = csv.lines().next().unwrap().split(',').sorted().collect_vec();
        assert_eq!(json.lines().count() + 1, csv.lines().count(), "{job}");
        for row in json.lines() {
            let object: serde_json::Map<_, _> = serde_json::from_str(row).unwrap();
            assert!(object.keys().eq(&header), "{job}: {row}");
        }
    }
}

#[test]
fn ids_and_lists_are_quoted() {
    let text = "Li, Bo\t5\" nail\nLi, Bo\tx\n";
    assert_eq!(
        run("bfs --undirected --source=x --output-format=csv", text)
            .text()
            .split_once('\n')
            .unwrap()
            .1,
        "\"5\"\" nail\",2\n\"Li, Bo\",1\nx,0\n"
    );
    let lists = run("adjacency --output-format=csv", "x y\nx z\n").text();
    assert_eq!(lists.split_once('\n').unwrap().1, "x,\"y,z\"\ny,\nz,\n");
}

#[test]
fn a_total_is_a_measure_and_its_value() {
    let text = run("triangles --total --output-format=csv", "x y\ny z\nz x\n").text();
    assert_eq!(text, "measure,value\ntriangles,1\n");
}

#[test]
fn formulas_are_disarmed_unless_ids_are_raw() {
    for (id, written) in [
        ("=1+1", "'=1+1"),
        ("@ann", "'@ann"),
        ("-x", "'-x"),
        ("+a1", "'+a1"),
        ("-5", "-5"),
        ("+1.5", "+1.5"),
    ] {
        let text = format!("{id}\tx\t2\n");
        let outcome = run("max-weight --output-format=csv", &text);
        assert_eq!(outcome.text().lines().nth(1).unwrap(), format!("{written},2"));
        assert_eq!(outcome.stderr.contains("--raw-ids"), id != written, "{}", outcome.stderr);
        let raw = run("max-weight --output-format=csv --raw-ids", &text);
        assert_eq!(raw.text().lines().nth(1).unwrap(), format!("{id},2"));
        assert!(!raw.stderr.contains("--raw-ids"));
    }
}

#[test]
fn wrong_usage() {
    for (line, word) in [
        ("dedup --output-format=csv", "no table"),
        ("reverse --output-format=csv --engine=hadoop -o out", "on Hadoop"),
        ("reverse --output-format=xlsx", "csv"),
        ("dedup --output-format=parquet", "no table"),
        ("components --output-format=graphml", "not edges"),
        ("triangles --list --output-format=dot", "not edges"),
    ] {
        shell(&folder_with(&[]), &format!("mrgraph {line}")).assert_fails(2, &[word]);
    }
}

#[test]
fn the_name_of_the_output_does_not_choose_its_format() {
    let folder = folder_with(&[("edges", b"x y 2\n")]);
    for (name, has_note) in [("r.csv", true), ("r.gz", true), ("r.parquet", true), ("r.tsv", false)]
    {
        let outcome = shell(&folder, &format!("mrgraph max-weight edges -o {name} && cat {name}"));
        assert_eq!(outcome.text(), "x\t2\n");
        assert_eq!(outcome.stderr.contains("tab-separated"), has_note, "{}", outcome.stderr);
    }
    let script = "mrgraph max-weight edges --output-format csv -o out.csv && tail -n +2 out.csv";
    assert_eq!(shell(&folder, script).text(), "x,2\n");
}
