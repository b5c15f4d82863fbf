//! Kinds of file that are refused by name, with a way to convert them.

use crate::support::{folder_with, run, shell};

#[test]
fn they_are_refused_even_with_skip_bad() {
    let files: &[(&[u8], [&str; 2])] = &[
        (b"[\n {\"source\": 1, \"target\": 2}\n]\n", ["JSON document", "jq"]),
        (
            b"{\"nodes\": [{\"id\": 1}], \"links\": [{\"source\": 1, \"target\": 1}]}",
            ["JSON document", "jq"],
        ),
        (b"{\n  \"x\": [\"y\"]\n}\n", ["JSON document", "jq"]),
        (b"[[1, 2], [2, 3]]\n", ["JSON document", "jq"]),
        (b"// roads\nstrict digraph roads {\n  x -> y;\n}\n", ["DOT", "read_dot"]),
        (b"\x93NUMPY\x01\0v\0{'descr': '<i8'}\n", ["npy", "savetxt"]),
        (b"FEA1\0\0\0\0", ["Feather", "read_feather"]),
        (b"c a formula\np cnf 3 2\n1 -3 0\n2 3 0\n", ["DIMACS", "grep"]),
    ];
    for (bytes, words) in files {
        for line in ["reverse", "reverse --skip-bad", "count-items --skip-bad"] {
            run(line, bytes).assert_fails(1, words);
        }
    }
}

#[test]
fn so_are_archives() {
    let folder =
        folder_with(&[("one", b"x y\n"), ("two", b"y z\n"), ("[Content_Types].xml", b"<a/>")]);
    for (pack, words) in [
        ("tar -cf - one", ["tar archive", "tar -xf"]),
        ("tar -czf - one", ["tar archive", "tar -xf"]),
        ("zip -q - one two", ["zip archive", "unzip"]),
        ("zip -q - one *.xml", ["xlsx", "CSV"]),
        ("gzip -c one | gzip", ["compressed twice", "unpack"]),
    ] {
        shell(&folder, &format!("{pack} > packed; mrgraph reverse --skip-bad packed"))
            .assert_fails(1, &words);
    }
}

#[test]
fn ids_that_look_like_their_keywords_are_read() {
    for (text, rows) in [
        ("graph tree\ntree leaf\n", "graph>tree leaf> tree>leaf"),
        ("p q 1 2\nq r 3 4\n", "p>q q>r r>"),
        ("PAR1 x\n", "PAR1>x x>"),
        ("BZh9 x\n", "BZh9>x x>"),
        ("x^ y\n", "x^>y y>"),
    ] {
        assert_eq!(run("adjacency", text).rows(), rows);
    }
}
