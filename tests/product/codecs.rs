//! Compressed files, packed by the usual tools.

use std::io::Write;

use flate2::write::ZlibEncoder;

use crate::forms::gzip;
use crate::support::hadoop_blocks::block;
use crate::support::plans::PLANS;
use crate::support::reading::assert_reads;
use crate::support::{Outcome, folder_with, run, shell};

fn pack(script: &str, text: &str) -> Vec<u8> {
    let outcome = shell(&folder_with(&[("edges", text.as_bytes())]), script);
    assert_eq!(outcome.status, Some(0), "{script}: {}", outcome.stderr);
    outcome.stdout
}

/// The text in each codec, with a name for its file.
pub fn packed(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let mut deflate = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    deflate.write_all(text.as_bytes()).unwrap();
    vec![
        ("gzip", gzip(text)),
        ("zstd", pack("zstd -c edges", text)),
        ("bzip2", pack("bzip2 -1 -c edges", text)),
        ("xz", pack("xz -1 -c edges", text)),
        ("zip", pack("zip -q e.zip edges && cat e.zip", text)),
        ("stored-zip", pack("zip -q -0 e.zip edges && cat e.zip", text)),
        ("streamed-zip", pack("zip -q - - < edges | cat", text)),
        ("part.deflate", deflate.finish().unwrap()),
    ]
}

fn from_file(line: &str, name: &str, bytes: &[u8]) -> Outcome {
    shell(&folder_with(&[(name, bytes)]), &format!("mrgraph {line} {name}"))
}

#[test]
fn each_is_read_under_each_plan_and_from_a_pipe() {
    const ROWS: &str = "x>0 y>1 z>2";
    for (name, bytes) in packed("target,source\ny,x\nz,y\n") {
        if name.ends_with(".deflate") {
            for plan in PLANS {
                assert_eq!(
                    from_file(&format!("bfs --source=x --plan={plan}"), name, &bytes).rows(),
                    ROWS
                );
            }
        } else {
            assert_reads("bfs --source=x", bytes, ROWS);
        }
    }
    let padded = [gzip("x y\n"), vec![0; 9], gzip("y z\n"), vec![0; 70_000]].concat();
    assert_reads("bfs --source=x", padded, ROWS);
}

#[test]
fn streams_one_after_another_are_all_read() {
    for ((name, first), (_, second)) in packed("x y\n").into_iter().zip(packed("y z\n")) {
        if !["zip", "stored-zip", "streamed-zip"].contains(&name) {
            let outcome = from_file("adjacency", name, &[first, second].concat());
            assert_eq!(outcome.rows(), "x>y y>z z>", "{name}");
        }
    }
}

#[test]
fn truncated_or_corrupt_data_is_an_error() {
    let text: String = (0..30_000).map(|row| format!("{row}\t{}\n", row * 7919 % 30_011)).collect();
    for (name, bytes) in packed(&text) {
        let mut corrupt = bytes.clone();
        corrupt[bytes.len() / 2] ^= 1;
        let cut = [12, bytes.len() / 2, bytes.len() - 4].map(|length| &bytes[..length]);
        for damaged in cut.into_iter().chain([&corrupt[..]]) {
            let outcome = from_file("degrees --skip-bad", name, damaged);
            assert_eq!(
                outcome.status,
                Some(1),
                "{name}, {} of {} bytes",
                damaged.len(),
                bytes.len()
            );
            outcome.assert_fails(1, &[name]);
        }
    }
}

#[test]
fn an_oversized_window_is_refused_with_the_limit() {
    for script in ["zstd --long=26", "xz --lzma2=dict=64M,mf=hc3"] {
        let bytes = pack(&format!("cat edges | {script}"), "x y\n");
        run("adjacency --memory=32M", &bytes).assert_fails(1, &["window", "16 MiB", "--memory"]);
        assert_eq!(run("adjacency --memory=256M", &bytes).rows(), "x>y y>");
    }
}

#[test]
fn hadoop_s_blocks_are_read_whole_or_refused() {
    for codec in ["snappy", "lz4"] {
        let read = |bytes: &[u8]| from_file("adjacency --skip-bad", &format!("e.{codec}"), bytes);
        let first = block(codec, &["x y\ny", " z\n"]);
        let whole = [first.clone(), block(codec, &["z x\n"])].concat();
        assert_eq!(read(&whole).rows(), "x>y y>z z>x");
        assert_eq!(read(&[&whole[..], &[0; 4]].concat()).rows(), "x>y y>z z>x");
        assert_eq!(read(&[0; 4]).text(), "");
        // Nothing shows a cut between two blocks.
        for length in (1..whole.len()).filter(|&length| length != first.len()) {
            read(&whole[..length]).assert_fails(1, &[codec, "truncated"]);
        }
        read(&[&first[..], &[0; 4], &first].concat()).assert_fails(1, &["after its end"]);
        let mut too_short = whole.clone();
        too_short[3] -= 1;
        read(&too_short).assert_fails(1, &["damaged"]);
    }
}
