//! Which files of a folder are read.

use crate::support::logged_tables::{FILES, READ, REFUSED};
use crate::support::{folder_with, shell};

#[test]
fn a_table_with_a_log_is_refused_however_it_is_named() {
    let folder = folder_with(&FILES);
    for (path, kind) in REFUSED {
        shell(&folder, &format!("mrgraph adjacency {path}")).assert_fails(1, &[kind, "export"]);
    }
    for script in [
        "mrgraph inspect delta",
        "cd delta/day=1; mrgraph adjacency .",
        "cd delta/day=1/hour=1; mrgraph adjacency part-0 part-1",
        "mkdir links; ln -s ../delta/day=1 links; mrgraph adjacency links",
    ] {
        shell(&folder, script).assert_fails(1, &["Delta"]);
    }
    for path in READ {
        assert_eq!(shell(&folder, &format!("mrgraph adjacency {path}")).rows(), "a>b b>");
    }
}

#[test]
fn partitions_are_read_and_unfinished_files_are_not() {
    let folder = folder_with(&[
        ("t/_day=1/part-0", b"a b\n"),
        ("t/_day=1/part-1._COPYING_", b"b c"),
        ("t/_tmp._day=2/part-0", b"c d\n"),
        ("t/_note=1", b"d e\n"),
    ]);
    assert_eq!(shell(&folder, "mrgraph adjacency t").rows(), "a>b b>");
}
