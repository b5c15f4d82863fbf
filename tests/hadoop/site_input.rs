//! Input as sites store it.

use std::io::Write;

use super::*;
use crate::support::hadoop_blocks::block;
use crate::support::logged_tables;

#[test]
fn compressed_parts_are_read_whatever_unpacks_them() {
    let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    deflate.write_all(b"deflate hub\n").unwrap();
    let files: [(&str, &[u8]); 5] = [
        ("in/a.snappy", &block("snappy", &["snappy hub\n"])),
        ("in/b.lz4", &block("lz4", &["lz4 hub\n"])),
        ("in/c.deflate", &deflate.finish().unwrap()),
        ("in/empty.snappy", &[0; 4]),
        ("in/misnamed.gz", b"plain hub\n"),
    ];
    let script = r"for codec in gzip:gz bzip2:bz2 zstd:zst xz:xz; do echo ${codec%:*} hub | ${codec%:*} >in/d.${codec#*:}; done
        gzip </dev/null >in/empty.gz; mrgraph reverse $H file://$PWD/in";
    let rows = "for name in snappy lz4 deflate plain gzip bzip2 zstd xz; do echo $name hub; done | mrgraph reverse";
    assert_same(&files, script, rows);

    let folder =
        folder_with(&[("frame.lz4", b"\x04\x22\x4d\x18\x64\x40\xa7\x04\0\0\x80a b\n\0\0\0\0")]);
    shell(&folder, &format!("mrgraph reverse {HADOOP} file://$PWD/frame.lz4"))
        .assert_fails(1, &["frame.lz4", "LZ4"]);
}

#[test]
fn bzip2_is_split_in_place() {
    let table: String = (0..40_000).map(|at| format!("{at},{}\n", at * 7 % 1000)).collect();
    let script = format!(
        r#"{WATCH} echo '[[ $* != *ship/* ]] || {{ $real "$@" 2>&1 | tee $here/log; exit; }}' >before
        bzip2 -1 -k table; mrgraph degrees $H -D fs.local.block.size=20000 file://$PWD/table.bz2
        grep -q 'number of splits:[2-9]' log; ! grep -e -put calls"#
    );
    assert_same(
        &[("table", format!("target,source\n{table}").as_bytes())],
        &script,
        "mrgraph degrees table",
    );
}

#[test]
fn folders_and_patterns_follow_the_local_rules() {
    let files: [(&str, &[u8]); 8] = [
        ("table/day=1/hour=2/a, [b] {c} ${d} &<ë", b"a b\n"),
        ("table/day=2/part-0", b"b c\n"),
        ("table/day=2/_SUCCESS", b"no edge\n"),
        ("table/day=2/part-1._COPYING_", b"no edge"),
        ("table/_day=3/part-0", b"d e\n"),
        ("table/_temporary/0/part-0", b"no edge\n"),
        ("table/.staging/part-0", b"no edge\n"),
        ("_named", b"c d\n"),
    ];
    let script = r#"run() { mrgraph reverse $H "$1" file://$PWD/_named --work-dir work; }
        run file://$PWD/table >first; run 'table/*' | cmp - first; run 'table/*/*' | cmp - first; run 'table/*' 2>again >/dev/null
        grep -q 'kept from' again; echo c e >>table/day=2/part-0; run 'table/*'"#;
    assert_same(&files, script, "mrgraph reverse table _named");
    let folder = folder_with(&[("table/other/part-0", b"a b\n")]);
    shell(&folder, &format!("mrgraph reverse {HADOOP} file://$PWD/table"))
        .assert_fails(1, &["key=value"]);
}

#[test]
fn folder_names_are_columns_and_all_files_need_weights() {
    let rows: String = (0..3000).map(|at| format!("{at},{}\n", at % 7)).collect();
    let split = format!("dst,weight\n{rows}");
    let files: [(&str, &[u8]); 4] = [
        ("t/src=a%2Fb/split", split.as_bytes()),
        ("t/src=c/whole", b"{\"dst\":\"d\",\"weight\":9}\n"),
        ("t/src=Zo\u{eb}/whole", b"dst,weight\nc,4\n"),
        ("bare", b"src,dst\nx,y\n"),
    ];
    let script = "mrgraph max-weight $H -D fs.local.block.size=7000 file://$PWD/t";
    assert_same(&files, script, r"printf 'Zo\303\253\t4\na/b\t6\nc\t9\n'");
    let script = format!("mrgraph sssp --source=c {HADOOP} file://$PWD/t file://$PWD/bare");
    shell(&folder_with(&files), &script).assert_fails(1, &["bare", "no weights"]);
}

#[test]
fn a_table_with_a_log_is_refused_however_it_is_named() {
    let folder = folder_with(&logged_tables::FILES);
    for (path, kind) in logged_tables::REFUSED {
        shell(&folder, &format!("mrgraph reverse {HADOOP} \"file://$PWD/{path}\""))
            .assert_fails(1, &[kind, "export"]);
    }
    let paths = logged_tables::READ.join(",");
    let on_hadoop = format!("mrgraph reverse $H file://$PWD/{{{paths}}}");
    assert_same(&logged_tables::FILES, &on_hadoop, &format!("mrgraph reverse {{{paths}}}"));
}

#[test]
fn more_files_start_no_more_jvms_and_are_read_alike() {
    let parquet = std::fs::read(format!("{}/tests/fixtures/pyarrow-zstd.parquet", support::ROOT));
    let utf16: Vec<u8> = "\u{feff}Zoë\t1\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [(&str, &[u8]); 4] = [
        ("in/utf-16", &utf16),
        ("in/table.parquet", &parquet.unwrap()),
        ("in/cells", b"source,target,remark\r\np,q,\"two\r\nlines\"\r\n"),
        ("in/old-mac", b"r s\rs t\r"),
    ];
    let script = format!(
        r#"{WATCH} add() {{ for n in $(seq $1); do {{ echo target source; seq -f "$n %g" 2000; }} >in/part-$n; done; }}
        run() {{ : >calls; mrgraph adjacency $H -D fs.local.block.size=7000 file://$PWD/in; }}
        add 2; run >/dev/null; few=$(wc -l <calls); add 18; run; test $few = $(wc -l <calls); ! grep -e -put calls"#
    );
    let outcome = assert_same(&files, &script, "mrgraph adjacency in");
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    assert_eq!(
        outcome.stderr.matches("is the header 'source,target,remark'").count(),
        2,
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_local_parquet_file_of_numbers_may_be_split() {
    let bytes = std::fs::read(format!("{}/tests/fixtures/duckdb-mixed.parquet", support::ROOT));
    let job = "mrgraph degrees --weighted --skip-bad in";
    let script = format!("{job} --engine hadoop -D mapreduce.job.maps=4");
    assert_same(&[("in", &bytes.unwrap())], &script, job);
}

#[test]
fn the_user_s_smallest_split_holds() {
    let script = format!(
        "{WATCH} mrgraph reverse $H -D mapreduce.input.fileinputformat.split.minsize=5000 table
        test $(grep -o 'minsize=[0-9]*' calls | tail -n 1) = minsize=5000"
    );
    assert_same(
        &[("table", format!("source,target,weight\n{}", edges(9)).as_bytes())],
        &script,
        "mrgraph reverse table",
    );
}
