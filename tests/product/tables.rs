//! CSV in full, other delimiters, NetworkX's edge lists, JSON Lines, METIS and partitioned folders.

use itertools::Itertools;

use crate::support::plans::PLANS;
use crate::support::reading::assert_reads;
use crate::support::{Outcome, command, folder_with, run, shell};

/// Each with its options. `max-weight` gives `x>2.5 y>1` for all.
pub const TABLES: [(&str, &str); 13] = [
    ("", "source,memo,target,weight\nx,\"one\np,q,r,9\n\n# \"\"two\"\"\",y,2.5\ny,,z,1\n"),
    ("", "source;memo;target;weight\r\nx;\"one\r\ntwo\";y;2,5\r\ny;\"\";z;1\r\n"),
    ("", "x,y,2.5,\"one\ntwo\"\ny,z,1,three"),
    ("--no-quotes", "x,\"y,2.5\ny,z\",1\n"),
    ("", "x|y|2.5\ny|z|1\n"),
    ("", "x\x01y\x012.5\ny\x01z\x011\n"),
    (r"--delimiter=\001", "x\x01y y\x012.5\ny\x01z\x011\n"),
    (r"--delimiter=\t", "x\ty y\t2.5\ny\tz\t1\n"),
    ("--delimiter=::", "x::y:y::2.5\ny::z::1\n"),
    ("", "x y {'weight': 2.5}\ny z {}\n"),
    ("", "x y {'old weight': 7, 'note': 'a, b', 'weight': 2.5}\ny z {'colour': 'red'}\n"),
    (
        "",
        "{\"weight\":2.5,\"to\":\"y\",\"from\":\"x\"}\n{\"from\":\"\\u0079\",\"to\":7,\"weight\":1}\n",
    ),
    (
        "--columns=who,whom,much",
        "{\"who\": \"x\", \"tags\": [{\"who\": 1}], \"whom\": \"y\", \"much\": 25e-1}\n\n{\"who\": \"y\", \"whom\": \"z\", \"much\": 1}",
    ),
];

#[test]
fn each_is_read_under_each_plan_and_from_a_pipe() {
    for (options, text) in TABLES {
        assert_reads(&format!("max-weight {options}"), text, "x>2.5 y>1");
    }
}

#[test]
fn a_quoted_number_may_have_thousands() {
    assert_reads("max-weight --decimal-point", "x,y,\"1,299.99\"\n", "x>1299.99");
}

#[test]
fn an_id_may_not_hold_a_line_end() {
    run("reverse", "source,target\nx,y\n\"p\nq\",z\n").assert_fails(1, &["line 3"]);
}

#[test]
fn a_line_end_in_an_id_is_shown_as_it_was_written() {
    let stderr = run("reverse", "x,\"p\nq\"\n").stderr;
    assert!(!stderr.contains(r"\u{1e}"), "{stderr}");
}

#[test]
fn lines_are_counted_after_cells_of_several_lines() {
    // The padding moves the ends of the buffers through every byte of a row.
    let row = "x,y,1,\"a\r\n\"\"b\n\"\n";
    for padding in 0..row.len() {
        let start = format!("source,target,weight,memo\nx,y,1,{}\n", "-".repeat(padding));
        let text = start + &row.repeat(20_000) + "x,y,heavy,\n";
        let memory = ["4K", "64M"][padding % 2];
        run(&format!("max-weight --memory={memory}"), text)
            .assert_fails(1, &["line 60003:", "'heavy'"]);
    }
}

#[test]
fn a_cell_may_be_longer_than_a_buffer_and_come_late() {
    let cell = "p,q,9,\n".repeat(40_000);
    for rows in [0, 30_000] {
        let start = format!("source,target,weight,memo\n{}", "x,y,1,\n".repeat(rows));
        let text = format!("{start}x,y,2,\"{cell}\"\ny,z,3,\n");
        assert_reads("max-weight", &text, "x>2 y>3");
        run("max-weight", text + "z,x,heavy,\n")
            .assert_fails(1, &[&format!("line {}:", rows + 40_004)]);
    }
}

#[test]
fn a_cell_that_never_ends_is_an_error() {
    for rows in [3, 1_000_000] {
        let text = format!("source,target,memo\nx,y,\"open\n{}", "y,z,-\n".repeat(rows));
        run("reverse", text).assert_fails(1, &["line 2", "4 MiB", "--no-quotes"]);
    }
}

#[test]
fn bad_json_lines_are_named() {
    let first = "{\"src\": 1, \"dst\": 2}\n";
    let deep = format!(
        "{{\"src\": 2, \"dst\": 3, \"x\": {}{}}}\n",
        "[".repeat(50_000),
        "]".repeat(50_000)
    );
    for (second, word) in [
        ("{\"src\": 2, \"dst\": null}\n", "line 2"),
        ("{\"src\": 2}\n", "line 2"),
        ("{\"src\": 2, \"dst\": [3]}\n", "a list"),
        ("{\"src\": 2, \"dst\": 3", "JSON"),
        (&deep, "64 deep"),
    ] {
        run("adjacency", format!("{first}{second}")).assert_fails(1, &["line 2", word]);
    }
    run("adjacency", deep).assert_fails(1, &["line 1", "64 deep"]);
    let text = format!("{first}{{\"src\": 3, \"dst\": null}}\n");
    assert_reads("adjacency --null=", text, "1>2 2> 3>");
}

#[test]
fn metis_with_each_flag() {
    for text in [
        "% a path, and a node alone\n4 2\n3\n\n1 4\n% between\n3\n",
        "4 2 1\n3 5\n\n1 5 4 7\n3 7\n",
        "4 2 10\n9 3\n9\n9 1 4\n9 3\n",
        "4 2 011 2\n9 8 3 5\n9 8\n9 8 1 5 4 7\n9 8 3 7\n",
        "4 2 111\n6 9 3 5\n6 9\n6 9 1 5 4 7\n6 9 3 7\n",
    ] {
        assert_reads("adjacency --format=metis", text, "1>3 2> 3>1,4 4>3");
        if text.contains('5') {
            assert_reads("max-weight --format=metis", text, "1>5 3>7 4>7");
        }
    }
    for text in ["3 2\n2\n1 3\n", "2 1\n2\n3\n", "2 1\n2\n1\n1\n", "2 1 2\n2\n1\n"] {
        run("adjacency --format=metis", text).assert_fails(1, &[]);
    }
}

#[test]
fn a_long_metis_file_keeps_its_order() {
    let pairs: String =
        (1..=30_000).map(|pair| format!("{}\n{}\n", 2 * pair, 2 * pair - 1)).collect();
    let text = format!("60000 30000\n{pairs}");
    let rows = (1..=30_000).flat_map(|pair| [(2 * pair - 1, 2 * pair), (2 * pair, 2 * pair - 1)]);
    let rows = rows.map(|(node, other)| (node.to_string(), other)).sorted();
    let rows = rows.map(|(node, other)| format!("{node}>{other}")).join(" ");
    assert_reads("adjacency --format=metis", text, &rows);
}

#[test]
fn folders_are_read_with_their_partitions_but_nothing_hidden() {
    let folder = folder_with(&[
        ("table/year=2020/month=1/part-0", b"source,target\nx,y\n"),
        ("table/year=2020/month=1/.part-0.crc", b"\0\0\0"),
        ("table/year=2020/_temporary/part-9", b"p q\n"),
        ("table/year=2021/part-0", b"target,source\nz,y\n"),
        ("table/.old=1/part-0", b"p q\n"),
        ("table/_SUCCESS", b""),
    ]);
    for plan in PLANS {
        let outcome = shell(&folder, &format!("mrgraph adjacency --plan={plan} table"));
        assert_eq!(outcome.rows(), "x>y y>z z>");
    }
}

#[test]
fn the_portable_code_gives_the_same_bytes_when_ids_stop_being_small_numbers() {
    let random = &mut fastrand::Rng::with_seed(7);
    let mut id = |row: usize| match (row < 50_000, random.u8(..5), random.u32(..9000)) {
        (true, _, number) | (_, 0, number) => number.to_string(),
        (_, 1, number) => format!("0{number}"),
        (_, 2, number) => format!("{number}000000000007"),
        (_, 3, number) => format!("-{number}"),
        (_, _, number) => format!("n{number}"),
    };
    let text: String = (0..100_000).map(|row| format!("{}\t{}\n", id(row), id(row))).collect();
    for job in ["adjacency", "components", "pagerank"] {
        let portable = Outcome::of(command("mrgraph").arg(job).env("MRGRAPH_PORTABLE", "1"), &text);
        assert!(portable.text() == run(job, &text).text(), "{job}");
    }
}
