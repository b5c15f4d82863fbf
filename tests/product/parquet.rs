//! Parquet from real writers. `tests/fixtures/make_parquet.py` has the rows.

use std::fs::{self, File};

use itertools::Itertools;
use parquet::data_type::{ByteArray, ByteArrayType, Int32Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::support::reading::assert_reads;
use crate::support::{ROOT, folder_with, run, shell};

pub fn fixture(name: &str) -> Vec<u8> {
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

/// The ids that a column gives for rows 1, 2 and 3. A null gives none.
fn ids_in(file: &str, column: &str) -> [String; 3] {
    let line = format!("adjacency --null= --prefix=row, --columns=row,{column}");
    let text = run(&line, fixture(file)).text();
    ["row1\t", "row2\t", "row3\t"]
        .map(|row| text.lines().find_map(|line| line.strip_prefix(row)).unwrap().to_owned())
}

#[test]
fn each_type_keeps_its_value() {
    let wide = "9".repeat(60) + ".25";
    for (column, first, second) in [
        ("flag", "true", "false"),
        ("int8", "-128", "127"),
        ("uint32", "0", "4294967295"),
        ("half", "1.5", "65504"),
        ("single", "0.1", "1073741824"),
        ("double", "0", "1180591620717411303424"),
        ("eighths", "1.125", "1152921504606846976"),
        ("cents", "-0.05", "12.00"),
        ("wide", "-1.50", &wide),
        ("date", "-86400", "86400"),
        ("millis", "-0.5", "1451606400.001"),
        ("micros", "1451606400", "1451606400.000001"),
        ("nanos", "0.000000001", "1451606400.000000001"),
        ("clock", "00:00:01", "23:59:59.25"),
        ("uuid", "00000000-0000-0000-0000-000000000001", "ffffffff-ffff-ffff-ffff-ffffffffffff"),
        ("binary", "ann", "bo"),
        ("category", "ann", "bo"),
        ("nothing", "", ""),
    ] {
        assert_eq!(ids_in("pyarrow-types", column), [first, second, ""], "{column}");
        if ["millis", "nanos"].contains(&column) {
            assert_eq!(ids_in("pyarrow-int96", column), [first, second, ""], "INT96 {column}");
        }
    }
}

#[test]
fn other_types_are_refused_by_name() {
    for (column, kind) in [
        ("span", "INTERVAL"),
        ("pairs", "a map"),
        ("items", "a list"),
        ("place", "GEOMETRY"),
        ("anything", "VARIANT"),
    ] {
        run(&format!("adjacency --skip-bad --columns=row,{column}"), fixture("duckdb-unread"))
            .assert_fails(1, &[column, kind]);
    }
}

#[test]
fn a_time_just_before_1970_is_in_1969() {
    let line = "top-purchases --skip-bad --year=1969 --columns=binary,flag,half,millis";
    assert_eq!(run(line, fixture("pyarrow-types")).rows(), "ann>true>1.5");
}

#[test]
fn a_number_is_not_changed_by_the_decimal_comma() {
    let line = "max-weight --skip-bad --decimal-comma --columns=binary,row,eighths";
    assert!(run(line, fixture("pyarrow-types")).rows().starts_with("ann>1.125 "));
}

#[test]
fn nan_is_a_null() {
    for column in ["half", "single", "double"] {
        run(&format!("adjacency --columns={column},row"), fixture("pyarrow-types"))
            .assert_fails(1, &["line 3", "source is empty"]);
        run(&format!("max-weight --columns=row,row,{column}"), fixture("pyarrow-types"))
            .assert_fails(1, &["line 3", "weight is missing"]);
    }
}

#[test]
fn a_weight_that_is_null_at_first_is_missing() {
    let bytes = fixture("pyarrow-late-score");
    run("sssp --source=1", &bytes).assert_fails(1, &["line 1", "weight is missing"]);
    assert_eq!(run("sssp --source=1 --skip-bad", &bytes).rows(), "1>0 2>7");
}

#[test]
fn a_list_or_a_struct_counts_as_one_column() {
    assert_reads("adjacency --columns=5,6", fixture("pyarrow-nested"), "p>q q>r r>");
    run("adjacency --columns=2,3", fixture("pyarrow-nested")).assert_fails(1, &["start", "struct"]);
    for bytes in fixtures("snappy") {
        assert_reads("max-weight --columns=5,4,2", bytes, "Zoë>1.5 bo>1200.25 cy>3");
    }
}

#[test]
fn the_fields_of_structs_are_columns() {
    let line = "sssp --source=a --columns=start.id,end.id,properties.weight";
    assert_reads(line, fixture("pyarrow-nested"), "a>0 b>5 c>7");
    assert_reads("sssp --source=a", fixture("pyarrow-nested"), "a>0 b>5 c>7");
}

#[test]
fn the_index_of_a_pandas_frame_is_no_weight() {
    let bytes = fixture("pandas-index");
    assert_reads("sssp --source=a", &bytes, "a>0 b>1 c>2");
    assert_reads("sssp --source=a --header", &bytes, "a>0 b>1 c>2");
    assert_reads("sssp --source=a --columns=1,2,3", &bytes, "a>0 b>7 c>10");
    assert_reads("sssp --source=a", fixture("pandas-stacked"), "a>0 b>5 c>7");
}

#[test]
fn a_page_with_a_wrong_checksum_is_an_error() {
    let mut bytes = fixture("pyarrow-checksums");
    assert_eq!(run("max-weight", &bytes).rows(), "Zoë>1.5 bo>1200.25 cy>3");
    let name = bytes.windows(2).position(|pair| pair == b"Zo").unwrap();
    bytes[name] = b'J';
    run("max-weight --skip-bad", &bytes).assert_fails(1, &["damaged", "checksum"]);
}

#[test]
fn a_reducer_fails_after_a_mapper_whose_decoder_panicked() {
    let mut damaged = fixture("pyarrow-snappy");
    damaged[184] = 2;
    let edges: String = (0..200_000).map(|row| format!("{row}\t{}\t1\n", row + 1)).collect();
    let folder = folder_with(&[("edges", edges.as_bytes()), ("damaged", &damaged)]);
    let line = "max-weight-map edges damaged --memory=1M | LC_ALL=C sort > records
        max-weight-reduce < records";
    shell(&folder, line).assert_fails(1, &["damaged", "Parquet"]);
}

#[test]
fn row_groups_come_in_order_on_any_number_of_threads() {
    let sizes = [30_000, 1, 2, 25_000, 7, 0, 9000, 3, 3, 12_000];
    let schema = "message m { required int32 src; required int32 dst; required int32 weight; }";
    let (schema, mut bytes) = (parse_message_type(schema).unwrap().into(), Vec::new());
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, Default::default()).unwrap();
    let cell =
        |row: i32, column| [row % 1009, row % 997, if row == 64_012 { -1 } else { row }][column];
    let mut rows = 0..0;
    for size in sizes {
        let mut group = writer.next_row_group().unwrap();
        rows = rows.end..rows.end + size;
        for column in 0..3 {
            let values = rows.clone().map(|row| cell(row, column)).collect_vec();
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<Int32Type>().write_batch(&values, None, None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.close().unwrap();
    let line = |row| format!("{}\t{}\t{}\n", cell(row, 0), cell(row, 1), cell(row, 2));
    let expected = run("max-weight", (0..rows.end).map(line).collect::<String>()).rows();
    for options in ["--threads=1", "--threads=5 --memory=1G", "--memory=16M"] {
        assert_eq!(run(&format!("max-weight {options}"), &bytes).rows(), expected);
        run(&format!("sssp --source=0 {options}"), &bytes).assert_fails(1, &["line 64013"]);
    }
}

/// Row group n has the one edge from n to n + 1.
fn write_wide(file: File, columns: usize, groups: i32) {
    let others: String = (2..columns).map(|at| format!("required int32 x{at}x;")).collect();
    let schema = format!("message m {{ required int32 src; required int32 dst; {others} }}");
    let schema = parse_message_type(&schema).unwrap().into();
    let options = WriterProperties::builder().set_dictionary_enabled(false).build();
    let mut writer = SerializedFileWriter::new(file, schema, options.into()).unwrap();
    for first in 0..groups {
        let mut group = writer.next_row_group().unwrap();
        for value in first..first + columns as i32 {
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<Int32Type>().write_batch(&[value], None, None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.close().unwrap();
}

/// The mapper waits for a second file, so that its peak can be read after the first.
#[cfg(target_os = "linux")]
fn peak_of(mapper: &str, folder: &tempfile::TempDir) -> usize {
    let script = format!(
        "mkfifo more
        {mapper} more > records &
        exec 3> more
        awk '/VmHWM/ {{ print $2 }}' /proc/$!/status
        exec 3>&-
        wait $!"
    );
    shell(folder, &script).text().trim().parse::<usize>().unwrap() << 10
}

/// A dictionary makes the file tiny, though its text is larger than the budget.
#[test]
#[cfg(target_os = "linux")]
fn long_ids_that_are_decoded_ahead_stay_within_the_budget() {
    let folder = folder_with(&[]);
    let schema = "message m { required binary src (STRING); required binary dst (STRING); }";
    let file = File::create(folder.path().join("long")).unwrap();
    let schema = parse_message_type(schema).unwrap().into();
    let mut writer = SerializedFileWriter::new(file, schema, Default::default()).unwrap();
    for _ in 0..8 {
        let mut group = writer.next_row_group().unwrap();
        for letter in ["a", "b"] {
            let ids = vec![ByteArray::from(&*letter.repeat(8000)); 5000];
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<ByteArrayType>().write_batch(&ids, None, None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.close().unwrap();
    let rows = shell(&folder, "mrgraph adjacency long --memory=256M --threads=8").rows();
    assert!(rows == format!("{0}>{1} {1}>", "a".repeat(8000), "b".repeat(8000)));
    let peak = peak_of("adjacency-map long --memory=256M --threads=8", &folder);
    assert!(peak <= 256 << 20, "{peak} bytes");
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_footer_stays_within_the_budget() {
    let folder = folder_with(&[]);
    write_wide(File::create(folder.path().join("wide")).unwrap(), 100, 2000);
    let rows = shell(&folder, "mrgraph adjacency wide --memory=16M").rows();
    let expected = (0..2000).map(|node| format!("{node}>{}", node + 1)).chain(["2000>".into()]);
    assert_eq!(rows.split(' ').sorted().collect_vec(), expected.sorted().collect_vec());
    let peak = peak_of("adjacency-map wide --memory=16M", &folder);
    assert!(peak <= (24 << 20) + 32_000_000, "{peak} bytes");
}
