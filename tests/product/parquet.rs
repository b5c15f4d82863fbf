//! Parquet from two writers. `tests/fixtures/make_parquet.py` has the rows.

use std::fs;

use crate::support::reading::assert_reads;
use crate::support::{ROOT, run};

fn fixture(name: &str) -> Vec<u8> {
    fs::read(format!("{ROOT}/tests/fixtures/{name}.parquet")).unwrap()
}

pub fn fixtures(name: &str) -> [Vec<u8>; 2] {
    ["pyarrow", "duckdb"].map(|writer| fixture(&format!("{writer}-{name}")))
}

#[test]
fn each_codec_is_read_and_nested_columns_are_ignored() {
    let with_new_pages =
        ["brotli", "zstd", "lz4"].map(|codec| fixture(&format!("pyarrow-{codec}-v2")));
    for bytes in ["snappy", "zstd", "gzip"].into_iter().flat_map(fixtures).chain(with_new_pages) {
        assert_reads("sssp --source=Zoë", &bytes, "7>1204.75 Zoë>0 bo>1.5 cy>1201.75");
        let outcome = run("adjacency --columns=target,source", &bytes);
        assert_eq!(outcome.rows(), "7>cy Zoë>cy bo>Zoë cy>bo");
    }
}

#[test]
fn integers_keep_their_signs_and_sizes() {
    for bytes in fixtures("numbers") {
        let rows = run("bfs --source=-1", bytes).rows();
        let mut rows: Vec<_> = rows.split(' ').collect();
        rows.sort();
        assert_eq!(rows, ["-1>0", "18446744073709551615>3", "2>1", "3>2"]);
    }
}

#[test]
fn every_row_group_is_read() {
    for bytes in fixtures("groups") {
        assert_reads("adjacency", bytes, "0>9 1>9 2>9 9>");
    }
}

#[test]
fn runs_of_small_numbers_are_read_like_the_same_rows_as_text() {
    let ids = [0, 10, 13, 127, 128, 16_384, 2_097_152, 12_345_678, 99_999_999];
    let line = |row: usize| {
        let source = if row == 3000 { 100_000_000 } else { ids[row % 9] };
        format!("{source}\t{}\t{}\n", row / 100, ids[row % 7])
    };
    let text: String = (0..8192).filter(|&row| row != 8000).map(line).collect();
    for bytes in fixtures("mixed") {
        run("adjacency", &bytes).assert_fails(1, &["line 8001"]);
        for job in [
            "adjacency",
            "degrees --weighted",
            "degrees --weighted --memory=64K",
            "max-weight --by=target",
            "components --min-weight=128",
        ] {
            assert_eq!(run(&format!("{job} --skip-bad"), &bytes).rows(), run(job, &text).rows());
        }
    }
}

#[test]
fn a_null_end_is_a_bad_record_unless_dropped() {
    for bytes in fixtures("nulls") {
        run("adjacency", &bytes).assert_fails(1, &["line 2"]);
        assert_reads("adjacency --null=", &bytes, "1>2 2> 4> 5>1");
    }
}

#[test]
fn decimals_and_timestamps_are_prices_and_times() {
    for bytes in fixtures("purchases") {
        assert_eq!(run("top-purchases --year=2016", &bytes).rows(), "ann>tea>2.5 bo>figs>1299.99");
        assert_eq!(run("top-purchases --year=2015", &bytes).rows(), "ann>jam>9");
    }
}

#[test]
fn truncated_or_corrupt_data_is_an_error() {
    for bytes in fixtures("groups") {
        let mut corrupt = bytes.clone();
        corrupt[8..60].fill(0xff);
        let gap = [&bytes[..20], &bytes[60..]].concat();
        for damaged in
            [&bytes[..8], &bytes[..bytes.len() / 2], &bytes[..bytes.len() - 1], &corrupt, &gap]
        {
            run("adjacency --skip-bad", damaged).assert_fails(1, &["Parquet", "damaged"]);
        }
    }
}

#[test]
fn only_the_needed_columns_of_a_row_group_count_towards_the_limit() {
    let bytes = fixture("pyarrow-large-group");
    assert_eq!(run("adjacency --memory=32M", &bytes).rows(), "1>2 2>");
    run("adjacency --memory=32M --columns=src,long", &bytes)
        .assert_fails(1, &["row group", "16 MiB", "--memory"]);
}
