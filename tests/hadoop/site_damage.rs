//! Damaged input, much of which Hadoop's own decoders would read in part without an error.

use super::*;
use crate::support::hadoop_blocks::block;

/// Shell code that has Hadoop's own encoder pack the file `edges` into `edges.ENDING`.
const PACK: &str = r#"seq 40000 | awk '{ print $1 "\t" $1 * 7919 % 40009 }' >edges
pack() { hadoop org.apache.hadoop.io.compress.CompressionCodecFactory -in "${@/#/edges.}" >&2; }
"#;

#[test]
fn a_cut_file_is_refused_and_a_whole_one_is_read() {
    let folder = folder_with(&[]);
    let endings = "snappy lz4 bz2 gz deflate";
    let script = format!(
        r#"set -e; {PACK} pack {endings}; mkdir whole; cp edges.* whole
        mrgraph reverse edges edges edges edges edges >expected; mrgraph reverse whole | cmp - expected
        mrgraph reverse {HADOOP} file://$PWD/whole | cmp - expected"#
    );
    let outcome = shell(&folder, &script);
    assert!(outcome.text().is_empty() && !outcome.stderr.contains("warning"), "{}", outcome.stderr);
    for ending in endings.split(' ') {
        // Hadoop's decoder notices most cuts in bzip2, but not one in the mark at its end.
        let name = format!("cut, [a] 100% ë.{ending}");
        let script = format!(
            "mkdir {ending}; head -c -5 edges.{ending} >'{ending}/{name}'; cp edges.lz4 {ending}/a.lz4
            mrgraph degrees --skip-bad {HADOOP} file://$PWD/{ending}"
        );
        let outcome = shell(&folder, &script);
        outcome.assert_fails(1, &[]);
        let is_named = outcome.stderr.contains(&name) && outcome.stderr.contains("truncated");
        assert!(is_named || ["gz", "deflate"].contains(&ending), "{}", outcome.stderr);
    }
}

#[test]
fn a_damaged_block_mark_is_found_in_split_bzip2() {
    // Each stream's first mark starts at its fifth byte.
    let script = format!(
        "{PACK} split -l 10000 edges part-; bzip2 part-*; printf X | dd of=part-ac.bz2 bs=1 seek=5 conv=notrunc
        cat part-* >edges.bz2; mrgraph degrees {HADOOP} -D fs.local.block.size=60000 file://$PWD/edges.bz2"
    );
    shell(&folder_with(&[]), &script).assert_fails(1, &["edges.bz2", "a block is missing"]);
}

#[test]
fn blocks_after_an_empty_file_are_not_lost() {
    let joined = [block("lz4", &["a b\n"]), vec![0; 4], block("lz4", &["b c\n"])].concat();
    let script = format!("mrgraph reverse {HADOOP} --work-dir work file://$PWD/joined.lz4");
    shell(&folder_with(&[("joined.lz4", &joined)]), &script)
        .assert_fails(1, &["joined.lz4", "after its end"]);
}

#[test]
fn a_site_that_cannot_check_gets_a_warning() {
    let script = "mrgraph reverse $H -D fs.viewfs.impl=no.such.Class file://$PWD/e.snappy";
    let files: [(&str, &[u8]); 1] = [("e.snappy", &block("snappy", &["a b\n"]))];
    let outcome = assert_same(&files, script, "echo a b | mrgraph reverse");
    assert!(outcome.stderr.contains("could not be checked"), "{}", outcome.stderr);
}

#[test]
fn an_old_hadoop_is_not_asked_to_split_bzip2() {
    let script = format!(
        r#"{WATCH} echo '[[ $1 != version ]] || {{ echo Hadoop 3.3.4-amzn-2; exit; }}' >before
        {PACK} bzip2 -1 -k edges; mrgraph reverse $H -D fs.local.block.size=20000 file://$PWD/edges.bz2
        grep reverse-map calls | grep -q "minsize=$(wc -c <edges.bz2) ""#
    );
    assert_same(&[], &script, "mrgraph reverse edges");
}

/// Hadoop unpacks zstd only with its native library, so this calls the mapper as Streaming would.
#[test]
fn the_mapper_checks_zstd() {
    let script = r#"printf e.zst >checked-paths; seq 1000 | zstd >whole; cat whole whole | head -c -3 >cut
        for file in whole cut; do { cat $file; echo; } | mapreduce_map_input_file=viewfs://mrgraph/0 \
            mapreduce_map_input_length=$(wc -c <$file) mrgraph internal check || exit; done"#;
    assert_eq!(shell(&folder_with(&[]), script).text(), "e.zst: the zstd data is truncated\n");
}
