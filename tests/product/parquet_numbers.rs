//! Parquet columns of small whole numbers are read by a way of their own, where the budget allows.

use std::fs;

use itertools::{Itertools, iproduct};
use parquet::basic::Compression;
use parquet::data_type::{Int32Type, Int64Type};
use parquet::file::properties::{WriterProperties, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::support::{Outcome, command, folder_with};

type Row = [Option<i64>; 2];

fn rows(count: usize) -> Vec<Row> {
    let random = &mut fastrand::Rng::with_seed(33);
    // The sources have runs, and the targets have every width.
    let row = |at| [at as i64 / 40 % 700, random.i64(0..100_000_000) >> random.u8(..27)].map(Some);
    (0..count).map(row).collect()
}

/// The sources may be null and have 32 bits. The targets may not, and have 64.
fn written(rows: &[Row], group_rows: usize, properties: WriterProperties) -> Vec<u8> {
    let schema =
        parse_message_type("message m { optional int32 src; required int64 dst; }").unwrap();
    let mut bytes = Vec::new();
    let mut writer =
        SerializedFileWriter::new(&mut bytes, schema.into(), properties.into()).unwrap();
    for rows in rows.chunks(group_rows) {
        let mut group = writer.next_row_group().unwrap();
        let values = |end: usize| rows.iter().filter_map(move |row| row[end]);
        let levels = rows.iter().map(|row| i16::from(row[0].is_some())).collect_vec();
        let mut column = group.next_column().unwrap().unwrap();
        let sources = values(0).map(|source| source as i32).collect_vec();
        column.typed::<Int32Type>().write_batch(&sources, Some(&levels), None).unwrap();
        column.close().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<Int64Type>().write_batch(&values(1).collect_vec(), None, None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
    }
    writer.close().unwrap();
    bytes
}

/// A dictionary that outgrows its page is followed by plain pages.
fn ways_to_write() -> impl Iterator<Item = WriterProperties> {
    let codecs =
        [Compression::UNCOMPRESSED, Compression::SNAPPY, Compression::ZSTD(Default::default())];
    let versions = [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0];
    iproduct!(codecs, versions, [6000, 1 << 20]).map(|(codec, version, dictionary_bytes)| {
        let properties =
            WriterProperties::builder().set_compression(codec).set_writer_version(version);
        let properties = properties.set_dictionary_page_size_limit(dictionary_bytes);
        properties.set_data_page_row_count_limit(2000).build()
    })
}

fn adjacency(bytes: &[u8], options: &str) -> Outcome {
    let folder = folder_with(&[("edges.parquet", bytes)]);
    let mut job = command("mrgraph");
    job.args(["adjacency", "edges.parquet"]).args(options.split(' ')).current_dir(&folder);
    let outcome = Outcome::of(&mut job, "");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    outcome
}

fn expected(rows: &[Row]) -> String {
    let edges = rows.iter().filter_map(|&[source, target]| source.zip(target));
    let mut lists = edges.clone().into_group_map();
    edges.for_each(|(_, target)| _ = lists.entry(target).or_default());
    let line = |(node, list): (i64, Vec<i64>)| {
        format!("{node}\t{}\n", list.iter().sorted().dedup().join(","))
    };
    lists.into_iter().map(line).sorted().collect()
}

#[test]
fn every_way_of_writing_gives_the_same_edges() {
    let rows = rows(50_000);
    for (way, properties) in ways_to_write().enumerate() {
        let bytes = written(&rows, [50_000, 9001, 700][way % 3], properties);
        let options = format!("--memory=1G --threads={}", 1 + way % 5);
        assert!(adjacency(&bytes, &options).text() == expected(&rows), "way {way}");
    }
}

#[test]
fn no_row_is_lost_where_the_numbers_stop_being_small() {
    for (way, properties) in ways_to_write().enumerate() {
        let (mut rows, late) = (rows(40_000), 3000 * (way + 1));
        let odd =
            [[Some(1), Some(100_000_000)], [Some(1), Some(5 + (1 << 32))], [Some(-5), Some(1)]];
        rows[late] = odd[way % 3];
        let bytes = written(&rows, 2500, properties.clone());
        assert!(adjacency(&bytes, "--memory=1G").text() == expected(&rows), "way {way}");
        rows[late][0] = None;
        let outcome = adjacency(&written(&rows, 2500, properties), "--memory=1G");
        outcome.assert_fails(1, &[&format!("line {}:", late + 1)]);
    }
}

/// The small budget has no room for a decoded row group, so the `parquet` crate reads it.
#[test]
fn a_damaged_file_reads_alike_in_both_ways() {
    let (random, rows, mut refused) = (&mut fastrand::Rng::with_seed(34), rows(9000), 0);
    for properties in ways_to_write() {
        let whole = written(&rows, 4500, properties);
        for _ in 0..8 {
            let (mut bytes, at) = (whole.clone(), random.usize(4..whole.len()) >> random.u8(..8));
            bytes[at.max(4)] ^= 1 << random.u8(..8);
            let [quick, general] =
                ["1G", "256K"].map(|size| adjacency(&bytes, &format!("--memory={size}")));
            assert!(
                (quick.status, &quick.stdout) == (general.status, &general.stdout),
                "byte {at}: {}",
                general.stderr
            );
            refused += usize::from(quick.status == Some(1));
        }
    }
    assert!((10..86).contains(&refused), "{refused}");
}
